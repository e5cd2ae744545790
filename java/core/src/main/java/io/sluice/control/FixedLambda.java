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
    predicted = new Action(lambda, 1);
    int doubled = predicted.lambdaIndex() + Action.LAMBDA_STEPS_PER_OCTAVE;
    intra = Action.ofIndices(Math.min(doubled, Action.MAX_LAMBDA_INDEX), 100);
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
