package io.sluice.agent.pacing;

import io.sluice.agent.nn.Inputs;
import io.sluice.control.Observation;
import io.sluice.control.rule.Cascade;

/**
 * Where a frame stands in its GOP.
 *
 * @param position frames since the last intra frame
 * @param heirs frames after it, up to the next intra frame or the video's end
 * @param offset the cascade's for it, in log lambda
 */
public record Place(int position, long heirs, double offset) {
  static final int INPUTS = 13;

  /** Returns the place of the frame that is so many after the observed one. */
  public static Place of(Observation now, int ahead, Cascade cascade) {
    int gop = now.gopLength();
    // A frame that was repeated in place of an intra frame leaves the position beyond the GOP.
    int position = (int) ((Math.min(now.gopPosition(), gop - 1L) + ahead) % gop);
    long remaining = now.remainingFrames().orElse(Long.MAX_VALUE) - ahead;
    long heirs = Math.max(0, Math.min(gop - position, remaining) - 1);
    return new Place(position, heirs, cascade.offset(position, heirs));
  }

  /** Returns whether the frame is intra. */
  public boolean isIntra() {
    return position == 0;
  }

  /** Describes it to a network. */
  public void addTo(Inputs inputs) {
    inputs.add(isIntra() ? 2 : 0);
    inputs.add(position == 1);
    inputs.add(position % 2 == 0);
    inputs.add(position % 4 == 0);
    inputs.add(position % 8 == 0);
    inputs.add(position % 16 == 0);
    inputs.add(position % 4 == 1);
    inputs.add(position % 8 == 7);
    inputs.add(offset);
    inputs.addFrames(position);
    inputs.addFrames(heirs);
    inputs.add(4.0 / (2.0 + (double) heirs));
    inputs.add(heirs < 8);
  }
}
