package io.sluice.agent.pacing;

import io.sluice.agent.nn.Inputs;
import io.sluice.control.Observation;
import io.sluice.control.rule.Cascade;
import io.sluice.lookahead.Outlook;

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
public record Place(int position, int beat, boolean repeats, long dependents, double offset) {
  /** What comes before a video's first frame. */
  public static final Place START = new Place(0, 0, false, 0, 0);

  static final int INPUTS = 13;

  private static final double REPEAT_OFFSET = -0.5;

  /** Returns the place of the next frame, which is so many after the observed one. */
  public Place next(Observation now, int ahead, Outlook outlook, Cascade cascade) {
    int at = now.schedule().gopPosition(ahead);
    long after = now.dependents(ahead);
    if (at > 0 && outlook.sample(ahead).repeats()) {
      return new Place(at, beat, true, after, REPEAT_OFFSET);
    }
    int count = at == 0 ? 0 : beat + 1;
    return new Place(at, count, false, after, cascade.offset(count, after));
  }

  /** Returns whether the frame is intra. */
  public boolean isIntra() {
    return position == 0;
  }

  /** Describes it to a network. */
  public void addTo(Inputs inputs) {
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
