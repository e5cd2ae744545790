package io.sluice.agent.stored;

import io.sluice.agent.policy.ActionRange;
import io.sluice.agent.policy.Actor;
import io.sluice.agent.policy.Design;
import io.sluice.codec.Action;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.rule.Budget;
import io.sluice.control.rule.FeedbackRule;
import io.sluice.video.VideoFormat;

/**
 * Lambda and scale themselves, on the feedback rule's budget, as stored policies may choose them.
 */
public final class DirectAgent implements RateController {
  private final Actor actor;
  private final boolean scales;
  private final ActionRange range;
  private final FeedbackRule rule;
  private final AuxiliaryState state;

  /** Creates an agent for one video. */
  public DirectAgent(Actor actor, VideoFormat format, RateHints hints) {
    this.actor = actor;
    Design design = actor.policy().design();
    scales = design.scales();
    LambdaRange all = hints.lambdaRange();
    range =
        new ActionRange(all.max() <= 8192 ? all : new LambdaRange(all.clamp(64), all.clamp(8192)));
    rule = new FeedbackRule(format, hints, design.cascade());
    state = new AuxiliaryState(format.pixels(), actor.row());
  }

  @Override
  public Action plan(Observation now) {
    Budget.Window window = rule.propose(now).window();
    actor.picture().update(now, rule.analyzer());
    state.writeBasics(now, window);
    actor.embed();
    float[] action = actor.act();
    // A squashed action never reaches 1, and full size has to be within reach.
    return new Action(
        range.lambda(action[0]), scales ? Math.clamp(0.8 + 0.3 * action[1], 0.5, 1) : 1);
  }

  @Override
  public void observe(Outcome outcome) {
    rule.observe(outcome);
    state.observe(outcome);
  }

  @Override
  public void close() {
    actor.close();
  }
}
