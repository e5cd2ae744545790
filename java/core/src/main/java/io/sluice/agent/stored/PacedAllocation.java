package io.sluice.agent.stored;

import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.policy.Actor;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Scaling;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.pacing.Allocation;
import io.sluice.control.pacing.Allocation.Decision;
import io.sluice.control.pacing.AllocationRule;
import io.sluice.control.rule.RateModel;
import io.sluice.lookahead.ComingFrame;
import io.sluice.video.VideoFormat;
import java.util.Arrays;
import java.util.List;

/**
 * A policy of version 2 under today's pacer. It chooses a frame's offset, one scale for each GOP,
 * the strengths of an {@link OffsetMap}, and that map's mean. It knows no B-frames.
 */
public final class PacedAllocation implements Allocation {
  // What an action of 1 means.
  private static final double REACH = 2.2;
  private static final double MAP_REACH = 2.4;
  private static final double MEAN_REACH = 1.6;
  private static final int PERIOD = 8;

  private final Actor actor;
  private final AllocationRule rule;
  private final double shift;
  private final Outlook outlook;
  private final PacedState state;
  private final Scaling scaling;
  private final boolean mapped;
  // Its state depends on the frames before, so it is expected to go on as it has: by its mean
  // departure from the rule at each phase, and at key frames.
  private final double[] habits = new double[PERIOD + 1];
  private Place place = Place.START;
  private Decision decision = new Decision(0, 1, 0);

  /** Creates the allocation of one video, which closes the actor. */
  public PacedAllocation(Actor actor, VideoFormat format, RateHints hints, boolean mapped) {
    this.actor = actor;
    this.mapped = mapped;
    Design design = actor.policy().design();
    rule = new AllocationRule(design.cascade());
    shift = RateModel.shiftOf(hints.usualLambdas());
    outlook = new Outlook(format.width(), format.height(), actor.arena());
    state = new PacedState(outlook, format.pixels(), actor.arena());
    scaling = new Scaling(hints, design.scales());
  }

  @Override
  public boolean reorders() {
    return false;
  }

  @Override
  public double[] offsets(List<ComingFrame> frames, double base) {
    return frames.stream()
        .mapToDouble(frame -> rule.offset(frame) + habits[phase(frame)])
        .toArray();
  }

  @Override
  public Decision decide(Observation now, List<ComingFrame> frames, double base) {
    // Its own base lambda was that of the least frames.
    double least = base + AllocationRule.IN_ORDER;
    outlook.advance(now);
    place = place.next(now, outlook, rule.cascade());
    var map =
        new OffsetMap(
            outlook.grid(),
            new Propagation(outlook, place.dependents(), least - shift + 1),
            place.isIntra());
    Rows row = actor.row();
    state.describe(now, place, least - shift, map).writeTo(row, 0);
    row.set(0, Row.IN_PLAY + 1, scaling.isOffered(now, least) ? 1 : 0);
    for (int action = 2; action < row.actions(); action++) {
      row.set(0, Row.IN_PLAY + action, now.offsetSide() > 0 ? 1 : 0);
    }
    float[] action = actor.act();
    double mapShift = 0;
    if (mapped && now.offsetSide() > 0) {
      var strengths = new double[OffsetMap.PARTS];
      Arrays.setAll(strengths, part -> MAP_REACH * action[2 + part]);
      float[] offsets = map.mix(strengths, now.offsetSide());
      mapShift = OffsetMap.moveMean(offsets, MEAN_REACH * action[action.length - 1]);
      now.setOffsets(offsets);
    }
    double offset =
        AllocationRule.IN_ORDER
            + Math.max(place.offset() + REACH * action[0], Math.min(place.offset(), 0));
    ComingFrame frame = frames.getFirst();
    habits[phase(frame)] += (offset - rule.offset(frame) - habits[phase(frame)]) / 2;
    decision =
        scaling.apply(now, new Decision(offset, 1, mapShift), least, base + offset, action[1]);
    return decision;
  }

  @Override
  public void observe(Outcome outcome) {
    state.observe(outcome, decision.lambdaOf(outcome.action()) - shift);
  }

  @Override
  public void close() {
    actor.close();
  }

  private static int phase(ComingFrame frame) {
    return frame.isKey() ? PERIOD : frame.position() % PERIOD;
  }
}
