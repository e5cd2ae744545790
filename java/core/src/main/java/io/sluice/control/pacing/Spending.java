package io.sluice.control.pacing;

import io.sluice.lookahead.ComingFrame;
import java.util.List;

/** What this video's frames have taken so far: fading sums, for key frames and for the others. */
final class Spending {
  private static final double MEMORY_SECONDS = 30;
  // After so long, the video's own base lambda starts to count as the usual one, at this pace.
  private static final double SETTLING_SECONDS = 4;

  private final double reference;
  // As they would have been at the reference.
  private final double[] bits = new double[2];
  private final double[] frames = new double[2];
  private double usual;
  private double age;

  /** Takes the base lambda that is usual for the codec. */
  Spending(double usual) {
    this.usual = usual;
    reference = usual;
  }

  /** Adds a frame that counts with a weight of up to 1, and lasts so many seconds. */
  void add(boolean key, double base, double frameBits, double weight, double seconds) {
    double memory = Math.exp(-seconds / MEMORY_SECONDS);
    for (int kind = 0; kind < 2; kind++) {
      bits[kind] *= memory;
      frames[kind] *= memory;
    }
    bits[key ? 0 : 1] += weight * frameBits * Outlook.growth(reference - base);
    frames[key ? 0 : 1] += weight;
    age += seconds;
    if (age > SETTLING_SECONDS) {
      usual += weight * -Math.expm1(-seconds / SETTLING_SECONDS) * (base - usual);
    }
  }

  /**
   * Returns the sums at a base lambda, with the bits that are forecast there for the frames in
   * sight.
   */
  Outlook.Past with(double base, List<ComingFrame> seen, double[] seenBits) {
    double growth = Outlook.growth(base - reference);
    double[] sums = {growth * bits[0], growth * bits[1]};
    double[] counts = frames.clone();
    for (int i = 0; i < seen.size(); i++) {
      int kind = seen.get(i).isKey() ? 0 : 1;
      sums[kind] += seen.get(i).costs().fullness() * seenBits[i];
      counts[kind] += seen.get(i).costs().fullness();
    }
    return new Outlook.Past(
        sums[0] / Math.max(counts[0], 1e-9), sums[1], counts[1], Outlook.growth(base - usual));
  }
}
