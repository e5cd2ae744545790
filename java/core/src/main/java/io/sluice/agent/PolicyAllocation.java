package io.sluice.agent;

import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.policy.Actor;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Scaling;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.pacing.Allocation;
import io.sluice.control.pacing.Allocation.Decision;
import io.sluice.control.pacing.AllocationRule;
import io.sluice.control.rule.RateModel;
import io.sluice.lookahead.ComingFrame;
import java.util.List;

/**
 * The default agent's half of the work. The pacer's base lambda is the price of distortion; at that
 * price the policy moves a frame's offset and its map's strength from those of {@link
 * AllocationRule}, and chooses its emphasis and each GOP's scale.
 */
public final class PolicyAllocation implements Allocation {
  private static final int OFFSET = 0;
  private static final int SCALE = 1;
  private static final int STRENGTH = 2;
  private static final int EMPHASIS = 3;
  // What an action of 1 means.
  private static final double OFFSET_REACH = 2.2;
  private static final double STRENGTH_REACH = 1.2;
  private static final double EMPHASIS_REACH = 1.6;
  // To starve a frame saves next to nothing, and makes it the worst by far.
  private static final double LEAST_OFFSET = -0.7;

  private static final int BATCH = 128;

  private final Actor actor;
  private final AllocationRule rule;
  private final Scaling scaling;
  private final Rows rows;
  private final double shift;
  private final boolean mapped;

  /**
   * Creates the allocation of one video, which closes the actor.
   *
   * @param mapped false to choose only lambda and scale, as the paper does
   */
  public PolicyAllocation(Actor actor, RateHints hints, boolean mapped) {
    this.actor = actor;
    this.mapped = mapped;
    Design design = actor.policy().design();
    rule = new AllocationRule(design.cascade());
    scaling = new Scaling(hints, design.scales());
    rows = new Rows(actor.arena(), BATCH, Row.STATE, "cpu");
    shift = RateModel.shiftOf(hints.usualLambdas());
  }

  @Override
  public double[] offsets(List<ComingFrame> frames, double base) {
    var states = new FrameStates(frames, rule, base - shift);
    var offsets = new double[frames.size()];
    for (int first = 0; first < offsets.length; first += BATCH) {
      int count = Math.min(BATCH, offsets.length - first);
      for (int i = 0; i < count; i++) {
        states.of(first + i).writeTo(rows, i);
      }
      rows.chooseFirst(count);
      float[] heads = actor.policy().actor().forward(rows);
      for (int i = 0; i < count; i++) {
        double action = Math.tanh(heads[i * (heads.length / count) + OFFSET]);
        offsets[first + i] = offset(frames.get(first + i), action);
      }
    }
    return offsets;
  }

  @Override
  public Decision decide(Observation now, List<ComingFrame> frames, double base) {
    ComingFrame frame = frames.getFirst();
    List<ComingFrame> near = frames.subList(0, Math.min(frames.size(), FrameStates.REACH + 1));
    Rows row = actor.row();
    new FrameStates(near, rule, base - shift).of(0).writeTo(row, 0);
    double least = base + AllocationRule.IN_ORDER;
    boolean maps = mapped && now.offsetSide() > 0;
    row.set(0, Row.IN_PLAY + SCALE, scaling.isOffered(now, least) ? 1 : 0);
    row.set(0, Row.IN_PLAY + STRENGTH, maps && frame.plan().referenced() ? 1 : 0);
    row.set(0, Row.IN_PLAY + EMPHASIS, maps ? 1 : 0);
    float[] action = actor.act();
    double offset = offset(frame, action[OFFSET]);
    Decision decision =
        maps
            ? Decision.mapped(
                now,
                frame,
                offset,
                AllocationRule.STRENGTH + STRENGTH_REACH * action[STRENGTH],
                EMPHASIS_REACH * action[EMPHASIS])
            : new Decision(offset, 1, 0);
    return scaling.apply(now, decision, least, base + offset, action[SCALE]);
  }

  @Override
  public void close() {
    actor.close();
  }

  private double offset(ComingFrame frame, double action) {
    return Math.max(
        rule.offset(frame) + OFFSET_REACH * action,
        frame.reordered() ? LEAST_OFFSET : AllocationRule.IN_ORDER);
  }
}
