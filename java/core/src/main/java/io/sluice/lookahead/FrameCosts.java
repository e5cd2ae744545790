package io.sluice.lookahead;

/**
 * What the analysis makes of a whole frame, at any lambda. Lambdas are natural logarithms on the
 * scale of {@code lite}'s, and so are all results: bits for 256 samples, and squared errors for
 * one.
 */
public final class FrameCosts {
  static final int VALUES = 4 * Prediction.STEPS;

  private static final int STEPS = Prediction.STEPS;
  // What nothing counts as, which keeps a logarithm finite.
  private static final double FLOOR = 0.02;
  private static final double FINE = 7;
  private static final double USUAL_ERROR = 10;

  private final float[] logs = new float[VALUES];

  FrameCosts(float[] values, int first) {
    for (int i = 0; i < VALUES; i++) {
      logs[i] = (float) Math.log(values[first + i] + FLOOR);
    }
  }

  /** Returns its bits with no references. */
  public double intraBits(double lambda) {
    return Prediction.at(logs, 0, Prediction.stepOf(lambda));
  }

  /** Returns its bits, if its references were exact. */
  public double interBits(double lambda) {
    return Prediction.at(logs, STEPS, Prediction.stepOf(lambda));
  }

  /** Returns its error with no references. */
  public double error(double lambda) {
    return Prediction.at(logs, 2 * STEPS, Prediction.stepOf(lambda));
  }

  /** Returns the part of that which exact references would leave. */
  public double freshError(double lambda) {
    return Prediction.at(logs, 3 * STEPS, Prediction.stepOf(lambda));
  }

  /** Returns how much detail it has, from 0 in a blank picture up to 1 in a usual one. */
  public double fullness() {
    return Math.min(Math.exp(error(FINE)) / USUAL_ERROR, 1);
  }

  /** Tells whether it is predicted little, and far less than the frames before it were. */
  boolean isCutAfter(FrameCosts usual) {
    return interBits(FINE) > Math.max(intraBits(FINE) - 0.4, usual.interBits(FINE) + 0.7);
  }

  /** Tells whether its detail is too unlike another frame's for both to show one scene. */
  boolean differsFrom(FrameCosts other) {
    return Math.abs(intraBits(FINE) - other.intraBits(FINE)) > 0.25;
  }
}
