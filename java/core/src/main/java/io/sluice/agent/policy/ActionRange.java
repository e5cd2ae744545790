package io.sluice.agent.policy;

import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;

/**
 * Maps an action from -1 to 1 onto lambda, evenly in its logarithm.
 *
 * @param lambdas at the two ends
 */
public record ActionRange(LambdaRange lambdas) {
  private static final double ROOM = 4;

  /** Returns a codec's usual lambdas, with room on either side for better and worse frames. */
  public static ActionRange of(RateHints codec) {
    LambdaRange all = codec.lambdaRange();
    LambdaRange usual = codec.usualLambdas();
    return new ActionRange(
        new LambdaRange(all.clamp(usual.min() / ROOM), all.clamp(usual.max() * ROOM)));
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
