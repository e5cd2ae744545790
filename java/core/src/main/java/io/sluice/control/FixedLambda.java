package io.sluice.control;

import io.sluice.codec.Action;
import io.sluice.codec.FrameType;

/**
 * No rate control: one lambda for every predicted frame, and twice that for intra frames. It is the
 * anchor of every BD-rate.
 */
public final class FixedLambda implements RateController {
  private final Action predicted;
  private final Action intra;

  /** Creates a controller that codes predicted frames at {@code lambda}. */
  public FixedLambda(double lambda) {
    this(lambda, Action.LAMBDA_STEPS_PER_OCTAVE);
  }

  private FixedLambda(double lambda, int intraSteps) {
    predicted = new Action(lambda, 1);
    intra =
        Action.ofIndices(
            Math.min(predicted.lambdaIndex() + intraSteps, Action.MAX_LAMBDA_INDEX), 100);
  }

  /**
   * Returns a controller that codes intra frames at the same lambda, as the tests of DCVC's authors
   * do.
   */
  public static FixedLambda flat(double lambda) {
    return new FixedLambda(lambda, 0);
  }

  @Override
  public Action plan(Observation observation) {
    return observation.type() == FrameType.INTRA ? intra : predicted;
  }

  @Override
  public boolean reorders() {
    return true;
  }

  @Override
  public void observe(Outcome outcome) {
    // Nothing that happens changes the plan.
  }
}
