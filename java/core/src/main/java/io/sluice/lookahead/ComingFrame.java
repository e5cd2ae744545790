package io.sluice.lookahead;

import io.sluice.codec.FramePlan;
import java.util.List;
import java.util.Optional;

/**
 * What is known of a frame before it is coded.
 *
 * @param plan its place
 * @param reordered whether its video has B-frames
 * @param position how many frames after its key frame it is shown
 * @param dependents the frames that are coded after it, up to a key frame or the video's end
 * @param costs its own if it is in sight, or else those of the last frames that were
 * @param importance how much its parts count, if it is in sight
 * @param sight how many of the frames after it are in sight
 * @param trend of the video, up to the last frame in sight
 */
public record ComingFrame(
    FramePlan plan,
    boolean reordered,
    int position,
    long dependents,
    FrameCosts costs,
    Optional<Importance> importance,
    int sight,
    Trend trend) {
  /** Tells whether it is a key frame. */
  public boolean isKey() {
    return plan.references().isEmpty();
  }

  /** Returns the frames between its two references, or from its one to itself. */
  public long span() {
    List<Long> references = plan.references();
    return isKey() ? 0 : Math.max(references.getLast(), plan.number()) - references.getFirst();
  }
}
