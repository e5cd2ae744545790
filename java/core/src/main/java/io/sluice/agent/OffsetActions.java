package io.sluice.agent;

import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.rule.Planner;
import io.sluice.video.VideoFormat;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Lambda as an offset from the feedback rule's, and one scale for each GOP. */
final class OffsetActions implements Actions {
  // An action of 1 is this far from the rule, in log lambda.
  private static final double REACH = 1.5;

  private final boolean scales;
  private final double scalingLevel;
  private final Planner planner;
  private final AuxiliaryState state;
  private Planner.@Nullable Proposal proposal;
  private double scale = 1;

  OffsetActions(Design design, VideoFormat format, RateHints hints, Rows row) {
    scales = design.scales();
    scalingLevel = Math.log(hints.scalingLambda());
    planner = new Planner(format, hints, design.cascade());
    state = new AuxiliaryState(format.pixels(), row);
  }

  @Override
  public void describe(Observation now, Picture picture, Rows row) {
    Planner.Proposal rule = planner.propose(now);
    proposal = rule;
    picture.update(now, planner.analyzer());
    state.writeBasics(now, rule.window());
    state.writeDetails(now, rule, planner.model(), picture);
    double share = rule.bits() / now.targetBitsPerFrame();
    row.set(0, Row.STAKE, Math.min(0.3 + 0.7 * share, 12));
    row.set(0, Row.IN_PLAY + 1, mayScale(now) ? 1 : 0);
  }

  @Override
  public Action interpret(Observation now, float[] action) {
    // A change of scale blurs the references, so one is kept through a GOP.
    if (now.type() == FrameType.INTRA) {
      double wanted = 1.05 + 0.6 * action[1] - 0.2 * (scalingLevel - proposal().level());
      scale = !mayScale(now) || wanted > 0.9 ? 1 : Math.max(wanted, 0.5);
    }
    return planner.decide(now, REACH * action[0], scale);
  }

  @Override
  public void observe(Outcome outcome) {
    planner.observe(outcome);
    state.observe(outcome);
  }

  Planner.Proposal proposal() {
    return Objects.requireNonNull(proposal, "no frame has been planned");
  }

  private boolean mayScale(Observation now) {
    return scales && now.type() == FrameType.INTRA && proposal().level() < scalingLevel;
  }
}
