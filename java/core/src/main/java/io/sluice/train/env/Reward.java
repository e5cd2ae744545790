package io.sluice.train.env;

import io.sluice.control.Observation;
import java.util.Optional;

/** Says what one step of an episode earned. */
public sealed interface Reward permits GainReward, PaperReward {
  /**
   * A reward before it is weighted. All but the first are fines.
   *
   * @param quality of the frame
   * @param drift from a safe course
   * @param accuracy the rate error at a deadline
   * @param floor the frame's fall below the quality that its episode must keep
   */
  record Terms(double quality, double drift, double accuracy, double floor) {}

  /**
   * Judges a rollout's last frame.
   *
   * @param buffer the decoder's buffer before that frame
   */
  Terms of(Rollout sofar, Optional<Observation.Buffer> buffer);
}
