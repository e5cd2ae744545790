package io.sluice.agent;

import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.codec.Action;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.rule.Budget;
import io.sluice.control.rule.Planner;
import io.sluice.video.VideoFormat;

/**
 * Lambda and scale themselves, on the feedback rule's budget, as stored policies may choose them.
 */
final class DirectActions implements Actions {
  private final boolean scales;
  private final ActionRange range;
  private final Planner planner;
  private final AuxiliaryState state;

  DirectActions(Design design, VideoFormat format, RateHints hints, Rows row) {
    scales = design.scales();
    range = ActionRange.inVersion1(hints.lambdaRange());
    planner = new Planner(format, hints, design.cascade());
    state = new AuxiliaryState(format.pixels(), row);
  }

  @Override
  public void describe(Observation now, Picture picture, Rows row) {
    Budget.Window window = planner.propose(now).window();
    picture.update(now, planner.analyzer());
    state.writeBasics(now, window);
    row.set(0, Row.IN_PLAY + 1, scales ? 1 : 0);
  }

  @Override
  public Action interpret(Observation now, float[] action) {
    // A squashed action never reaches 1, and full size has to be within reach.
    return new Action(
        range.lambda(action[0]), scales ? Math.clamp(0.8 + 0.3 * action[1], 0.5, 1) : 1);
  }

  @Override
  public void observe(Outcome outcome) {
    planner.observe(outcome);
    state.observe(outcome);
  }
}
