package io.sluice.control.pacing;

/**
 * What a frame will take of which nothing is known: what this video's frames have taken so far, and
 * never next to nothing, since a still picture may start to move.
 */
final class Unseen {
  // How the logarithm of bits grows with the base lambda.
  private static final double SLOPE = 0.6;
  private static final double MEMORY_SECONDS = 30;
  // Before any frame, so many are taken to have had this share of the target at the usual lambda.
  private static final double USUAL_FRAMES = 8;
  private static final double USUAL_SHARE = 0.7;
  // Far above that lambda the share grows only slowly, as the target may simply be rich.
  private static final double RICH_SHARE = 0.87;
  private static final double SLOW_GROWTH = 0.06;
  private static final double LEAST_SHARE = 0.25;

  private final double usual;
  // Of key frames, and of others: fading sums of their bits at the usual base lambda, and counts.
  private final double[] bits = new double[2];
  private final double[] frames = new double[2];

  Unseen(double usual) {
    this.usual = usual;
  }

  void add(boolean key, double base, double frameBits, double weight, double seconds) {
    double memory = Math.exp(-seconds / MEMORY_SECONDS);
    for (int kind = 0; kind < 2; kind++) {
      bits[kind] *= memory;
      frames[kind] *= memory;
    }
    bits[key ? 0 : 1] += weight * frameBits / growth(base);
    frames[key ? 0 : 1] += weight;
  }

  /** Returns a key frame's bits, given those of so many that are in sight. */
  double key(double base, double seenBits, int seen) {
    return (bits[0] * growth(base) + seenBits) / Math.max(frames[0] + seen, 1e-9);
  }

  /** Likewise for any other frame, in a video whose frames have this target. */
  double other(double base, double seenBits, int seen, double target) {
    double assumed =
        USUAL_FRAMES
            * target
            * Math.min(USUAL_SHARE * growth(base), RICH_SHARE + SLOW_GROWTH * (base - usual));
    double mean = (bits[1] * growth(base) + seenBits + assumed) / (frames[1] + seen + USUAL_FRAMES);
    return Math.max(mean, LEAST_SHARE * target);
  }

  private double growth(double base) {
    return Math.exp(SLOPE * (base - usual));
  }
}
