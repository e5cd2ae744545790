package io.sluice.codec;

/**
 * The values of lambda that a model can code at.
 *
 * @param min the lowest rate
 * @param max the best quality
 */
public record LambdaRange(double min, double max) {
  /** Checks the order. */
  public LambdaRange {
    if (!(min >= 1 && max >= min)) {
      throw new IllegalArgumentException("lambda cannot range from " + min + " to " + max);
    }
  }

  /** Returns the value in the range that is nearest to {@code lambda}. */
  public double clamp(double lambda) {
    return Math.clamp(lambda, min, max);
  }
}
