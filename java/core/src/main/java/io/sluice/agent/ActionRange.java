package io.sluice.agent;

import io.sluice.codec.LambdaRange;

/**
 * Maps an action from -1 to 1 onto lambda, evenly in its logarithm.
 *
 * @param lambdas at the two ends
 */
public record ActionRange(LambdaRange lambdas) {
  private static final double LEAST = 64;
  private static final double MOST = 8192;

  /** Returns a codec's whole range, or of a very wide one the part that people ask for. */
  public static ActionRange of(LambdaRange codec) {
    return new ActionRange(
        codec.max() <= MOST ? codec : new LambdaRange(codec.clamp(LEAST), codec.clamp(MOST)));
  }

  /** Returns the lambda of an action. */
  public double lambda(float action) {
    return lambdas.clamp(lambdas.min() * Math.pow(lambdas.max() / lambdas.min(), (action + 1) / 2));
  }

  /** Returns the action of a lambda. */
  public double action(double lambda) {
    return 2 * Math.log(lambda / lambdas.min()) / Math.log(lambdas.max() / lambdas.min()) - 1;
  }
}
