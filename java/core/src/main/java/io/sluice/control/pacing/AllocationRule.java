package io.sluice.control.pacing;

import io.sluice.control.Observation;
import io.sluice.control.pacing.Allocation.Decision;
import io.sluice.control.rule.Cascade;
import io.sluice.lookahead.ComingFrame;
import io.sluice.lookahead.Importance;
import java.util.List;

/**
 * The allocation with no network, which a policy starts from. With B-frames, each part of a frame
 * gets a lambda that grows with what other frames inherit from it. With frames in order, a cascade
 * gives the offsets.
 *
 * @param cascade that pattern
 */
public record AllocationRule(Cascade cascade) implements Allocation {
  /** In order, every frame is a reference, so the least of them lies so far above the base. */
  public static final double IN_ORDER = 0.9;

  /** The strength of its maps. */
  public static final double STRENGTH = 0.6;

  // With frames in order and in sight, a frame's importance moves its offset by this share of its
  // departure from the usual one.
  private static final double IMPORTANCE_SHARE = 0.55;
  private static final double USUAL_IMPORTANCE = 1.5;

  /** Returns a frame's offset. */
  public double offset(ComingFrame frame) {
    double importance = frame.importance().map(Importance::offset).orElse(USUAL_IMPORTANCE);
    return frame.reordered()
        ? importance
        : IN_ORDER
            + cascade.offset(frame.position(), frame.dependents())
            + (frame.sight() > 0 ? IMPORTANCE_SHARE * (importance - USUAL_IMPORTANCE) : 0);
  }

  @Override
  public double[] offsets(List<ComingFrame> frames, double base) {
    return frames.stream().mapToDouble(this::offset).toArray();
  }

  @Override
  public Decision decide(Observation now, List<ComingFrame> frames, double base) {
    ComingFrame frame = frames.getFirst();
    return Decision.mapped(now, frame, offset(frame), STRENGTH, 0);
  }
}
