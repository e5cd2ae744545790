package io.sluice.codec;

/**
 * How to code one frame. Both values are rounded to the grid that a stream can hold, so the encoder
 * and the decoder see the same ones.
 *
 * @param lambda the weight of distortion in {@code bits per pixel + lambda * MSE}, for samples in
 *     [0, 1]; larger is better quality
 * @param scale the factor by which the picture is shrunk before coding, from 0.5 to 1
 */
public record Action(double lambda, double scale) {
  /** Steps of {@link #lambdaIndex} in a doubling of lambda. */
  public static final int LAMBDA_STEPS_PER_OCTAVE = 112;

  /** The largest {@link #lambdaIndex}. */
  public static final int MAX_LAMBDA_INDEX = 2047;

  /** Checks both values, and rounds them. */
  public Action {
    if (!(lambda >= 1 && lambda <= lambdaAt(MAX_LAMBDA_INDEX))) {
      throw new IllegalArgumentException("lambda must be from 1 to 317,000, not " + lambda);
    }
    if (!(scale >= 0.5 && scale <= 1)) {
      throw new IllegalArgumentException("scale must be from 0.5 to 1, not " + scale);
    }
    lambda = lambdaAt(indexOf(lambda));
    scale = Math.round(scale * 100) / 100.0;
  }

  /** Returns the action that a stream's two fields stand for. */
  public static Action ofIndices(int lambdaIndex, int scalePercent) {
    return new Action(lambdaAt(lambdaIndex), scalePercent / 100.0);
  }

  /** Returns lambda's place on its logarithmic grid: 0 stands for 1. */
  public int lambdaIndex() {
    return indexOf(lambda);
  }

  /** Returns the scale in hundredths. */
  public int scalePercent() {
    return (int) Math.round(scale * 100);
  }

  private static double lambdaAt(int index) {
    return StrictMath.pow(2, (double) index / LAMBDA_STEPS_PER_OCTAVE);
  }

  private static int indexOf(double lambda) {
    return (int) Math.round(StrictMath.log(lambda) / StrictMath.log(2) * LAMBDA_STEPS_PER_OCTAVE);
  }
}
