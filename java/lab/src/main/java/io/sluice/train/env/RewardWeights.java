package io.sluice.train.env;

/**
 * The weights of a reward's terms. Replay holds the terms apart, so new weights reach old steps.
 *
 * @param quality the paper's delta, on a frame's distortion or its Lagrangian gain
 * @param drift the paper's eta, on the distance from the pro-rata budget or from a safe buffer
 * @param accuracy the paper's large last eta, on the rate error at a deadline
 * @param floor on a frame's fall below the quality that its episode must keep
 */
public record RewardWeights(double quality, double drift, double accuracy, double floor) {
  /** Returns the reward of these terms. */
  public double weigh(Reward.Terms terms) {
    return quality * terms.quality()
        - drift * terms.drift()
        - accuracy * terms.accuracy()
        - floor * terms.floor();
  }
}
