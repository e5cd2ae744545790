package io.sluice.agent.stored;

import io.sluice.agent.nn.Inputs;
import io.sluice.control.Observation;
import io.sluice.control.rule.Cascade;

/**
 * Where a frame stands in its GOP.
 *
 * @param position frames since the last intra frame
 * @param beat those of them that brought a new picture. The cascade counts these, as a better
 *     repeat would pay for its picture a second time
 * @param repeats whether this one brings none
 * @param dependents frames after it, up to the next intra frame or the video's end
 * @param offset the cascade's for it, in log lambda
 */
record Place(int position, int beat, boolean repeats, long dependents, double offset) {
  /** What comes before a video's first frame. */
  static final Place START = new Place(0, 0, false, 0, 0);

  private static final double REPEAT_OFFSET = -0.5;

  /** Returns the place of the observed frame, which follows this one. */
  Place next(Observation now, Outlook outlook, Cascade cascade) {
    int at = now.gopPosition();
    long after = now.dependents(0);
    if (at > 0 && outlook.at(0).repeats()) {
      return new Place(at, beat, true, after, REPEAT_OFFSET);
    }
    int count = at == 0 ? 0 : beat + 1;
    return new Place(at, count, false, after, cascade.offset(count, after));
  }

  /** Returns whether the frame is intra. */
  boolean isIntra() {
    return position == 0;
  }

  /** Describes it to a network. */
  void addTo(Inputs inputs) {
    inputs.add(isIntra() ? 2 : 0);
    inputs.add(!repeats && beat == 1);
    inputs.add(!repeats && beat % 2 == 0);
    inputs.add(!repeats && beat % 4 == 0);
    inputs.add(!repeats && beat % 8 == 0);
    inputs.add(!repeats && beat % 16 == 0);
    inputs.add(!repeats && beat % 4 == 1);
    inputs.add(!repeats && beat % 8 == 7);
    inputs.add(offset);
    inputs.addFrames(position);
    inputs.addFrames(dependents);
    inputs.add(4.0 / (2.0 + (double) dependents));
    inputs.add(dependents < 8);
  }
}
