package io.sluice.control.pacing;

import io.sluice.control.Observation.Buffer;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.DoublePredicate;
import java.util.function.DoubleUnaryOperator;

/**
 * Finds the highest base lambda at which the frames to come keep every bound on their running bits.
 * With one lambda for all of them their error is least, so saving for a key frame, and ending
 * evenly, need no rule of their own.
 *
 * @param lowest base lambda that it tries
 * @param highest likewise
 * @param buffer the part of a decoder's buffer that may be used, if there is one
 * @param bursts for each number of frames from one on, the most that they may take together
 * @param ends whether the video ends with the demand's last frame
 */
record Solve(
    double lowest, double highest, Optional<Buffer> buffer, double[] bursts, boolean ends) {
  // The share of a buffer's bits that one frame may be expected to take, and the share of its size
  // that is left for the frames after the last.
  private static final double SHARE = 0.8;
  private static final double LEFT = 0.5;
  // What a buffer cuts off counts a little, or it would raise the base lambda without end.
  private static final double CUT = 0.02;
  private static final double PRECISION = 0.004;

  /**
   * Returns the base lambda at which a demand spends what is allowed at that base lambda, or else
   * the higher one at which no savings are lost.
   *
   * @param target the bits that each frame brings
   * @param savable how many more can be saved up
   */
  double meeting(Demand demand, DoubleUnaryOperator allowed, double target, double savable) {
    return highest(
        highest,
        base -> {
          double[] bits = demand.bits(base);
          double saved = 0;
          for (int i = 0; i < bits.length && demand.frames(i) == 1 && saved <= savable; i++) {
            saved += target - bits[i];
          }
          return saved > savable || spent(bits, demand) <= allowed.applyAsDouble(base);
        });
  }

  /**
   * Returns a base lambda, or else the highest below it that the buffer and the bursts permit.
   *
   * @param free the bits that are lost unless the next frame takes them, so that later frames have
   *     no say in them
   */
  double permitted(Demand demand, double wanted, double free) {
    return buffer.isEmpty() && bursts.length == 0
        ? wanted
        : highest(
            wanted,
            base -> {
              double[] bits = demand.bits(base);
              return bits[0] <= Math.min(free, SHARE * room()) || fits(bits, demand);
            });
  }

  /** Returns the most that the next frame can take. */
  double room() {
    return Math.min(
        buffer.map(Buffer::fullnessBits).orElse(Double.POSITIVE_INFINITY),
        bursts.length > 0 ? bursts[0] : Double.POSITIVE_INFINITY);
  }

  private double spent(double[] wanted, Demand demand) {
    if (buffer.isEmpty()) {
      return Arrays.stream(wanted).sum();
    }
    double fullness = buffer.get().fullnessBits();
    double refill = buffer.get().refillBitsPerFrame();
    double sum = 0;
    for (int i = 0; i < wanted.length; i++) {
      double frames = (double) demand.frames(i);
      double taken = Math.min(wanted[i], fullness + Math.max(frames - 1, 0) * refill);
      fullness = Math.min(fullness - taken + frames * refill, buffer.get().sizeBits());
      sum += taken + CUT * (wanted[i] - taken);
    }
    return sum;
  }

  private boolean fits(double[] bits, Demand demand) {
    double sum = 0;
    for (int i = 0; i < Math.min(bursts.length, bits.length) && demand.frames(i) == 1; i++) {
      sum += bits[i];
      if (sum > bursts[i]) {
        return false;
      }
    }
    return buffer.isEmpty() || fits(bits, demand, buffer.get());
  }

  private boolean fits(double[] bits, Demand demand, Buffer held) {
    double fullness = held.fullnessBits();
    for (int i = 0; i < bits.length && demand.frames(i) == 1; i++) {
      if (bits[i] > SHARE * fullness) {
        return false;
      }
      fullness += held.refillBitsPerFrame() - bits[i];
      // Nothing can be saved beyond a full buffer, so later frames have no say.
      if (fullness >= held.sizeBits()) {
        return true;
      }
    }
    return ends
        || fullness
            >= Math.min(LEFT * held.sizeBits(), held.fullnessBits() + held.refillBitsPerFrame());
  }

  private double highest(double most, DoublePredicate fits) {
    if (fits.test(most)) {
      return most;
    }
    double low = lowest;
    double high = most;
    while (high - low > PRECISION) {
      double middle = (low + high) / 2;
      if (fits.test(middle)) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
