package io.sluice.agent.stored;

import io.sluice.agent.policy.Actor;
import io.sluice.agent.policy.Design;
import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.rule.FeedbackRule;
import io.sluice.video.VideoFormat;

/** Lambda as an offset from the feedback rule's, and one scale for each GOP. */
public final class OffsetAgent implements RateController {
  private final Actor actor;
  // An action of 1 is this far from the rule, in log lambda.
  private static final double REACH = 1.5;

  private final boolean scales;
  private final double scalingBase;
  private final FeedbackRule rule;
  private final AuxiliaryState state;

  private double scale = 1;

  /** Creates an agent for one video. */
  public OffsetAgent(Actor actor, VideoFormat format, RateHints hints) {
    this.actor = actor;
    Design design = actor.policy().design();
    scales = design.scales();
    scalingBase = Math.log(hints.scalingLambda());
    rule = new FeedbackRule(format, hints, design.cascade());
    state = new AuxiliaryState(format.pixels(), actor.row());
  }

  @Override
  public Action plan(Observation now) {
    FeedbackRule.Proposal proposal = rule.propose(now);
    actor.picture().update(now, rule.analyzer());
    state.writeBasics(now, proposal.window());
    state.writeDetails(now, proposal, rule.model(), actor.picture());
    actor.embed();
    float[] action = actor.act();
    // A change of scale blurs the references, so one is kept through a GOP.
    if (now.type() == FrameType.INTRA) {
      double scarcity = scalingBase - proposal.base();
      double wanted = 1.05 + 0.6 * action[1] - 0.2 * scarcity;
      scale = !scales || scarcity <= 0 || wanted > 0.9 ? 1 : Math.max(wanted, 0.5);
    }
    return rule.decide(now, REACH * action[0], scale);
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
