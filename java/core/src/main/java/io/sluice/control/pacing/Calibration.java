package io.sluice.control.pacing;

import io.sluice.lookahead.ComingFrame;
import java.util.Arrays;

/**
 * Corrects the model by what this video's frames have really taken: for each kind of frame, the
 * ratio of two fading sums, so that large frames count most.
 */
final class Calibration {
  // Key frames, predicted frames, and B-frames from the top layer down.
  private static final int KINDS = 7;
  // What the sums keep at each mini-GOP, and at each frame where those are in order.
  private static final double MINI_GOP_MEMORY = 0.8;
  private static final double FRAME_MEMORY = 0.94;
  // What is assumed counts for the bits of so many frames: of all kinds, and of one.
  private static final double TRUST = 12;
  private static final double LEAN = 3;

  private final double[] real = new double[KINDS];
  private final double[] expected = new double[KINDS];

  static int kindOf(ComingFrame frame) {
    return frame.plan().layer() == 0
        ? frame.plan().references().size()
        : Math.min(1 + Long.SIZE - Long.numberOfLeadingZeros(frame.span() - 1), KINDS - 1);
  }

  void add(ComingFrame frame, double realBits, double expectedBits) {
    if (frame.plan().layer() == 0) {
      double memory = frame.reordered() ? MINI_GOP_MEMORY : FRAME_MEMORY;
      for (int kind = 0; kind < KINDS; kind++) {
        real[kind] *= memory;
        expected[kind] *= memory;
      }
    }
    real[kindOf(frame)] += realBits;
    expected[kindOf(frame)] += expectedBits;
  }

  /**
   * Returns the factor for each kind. One of which little has been seen leans on all, and they on
   * 1.
   *
   * @param frameBits what a usual frame takes
   */
  double[] factors(double frameBits) {
    double trust = TRUST * frameBits;
    double all = (Arrays.stream(real).sum() + trust) / (Arrays.stream(expected).sum() + trust);
    double lean = LEAN * frameBits;
    var factors = new double[KINDS];
    Arrays.setAll(factors, kind -> (real[kind] + lean * all) / (expected[kind] + lean));
    return factors;
  }
}
