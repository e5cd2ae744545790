package io.sluice.train.env;

/** Says what one step of an episode earned. */
public sealed interface Reward permits LagrangianReward, PaperReward {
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
   * @param rescued whether the frame, as it was planned, did not fit the buffer
   */
  Terms of(Rollout sofar, boolean rescued);
}
