package io.sluice.video;

/**
 * A positive fraction, such as a frame rate of 30000/1001.
 *
 * @param numerator above zero
 * @param denominator above zero
 */
public record Ratio(int numerator, int denominator) {
  /** Checks both terms. */
  public Ratio {
    if (numerator < 1 || denominator < 1) {
      throw new IllegalArgumentException(numerator + "/" + denominator + " is not above zero");
    }
  }

  /** Returns the quotient. */
  public double value() {
    return (double) numerator / denominator;
  }
}
