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
  private static final double RATE_ERROR_GOAL = 0.5;
  private static final double WORST_FRAME_GOAL = -1.25;
  private static final double STEP = 1.25;
  private static final double REACH = 4;

  /** Returns the reward of these terms. */
  public double weigh(Reward.Terms terms) {
    return quality * terms.quality()
        - drift * terms.drift()
        - accuracy * terms.accuracy()
        - floor * terms.floor();
  }

  /** Raises the weight of each goal that validation missed, and lowers that of each that it met. */
  public RewardWeights retuned(Validation.Score score, RewardWeights first) {
    double rate = score.rateError() > RATE_ERROR_GOAL ? STEP : 1 / STEP;
    double worst = score.worstFrame() < WORST_FRAME_GOAL ? STEP : 1 / STEP;
    return new RewardWeights(
        quality,
        near(drift * rate, first.drift),
        near(accuracy * rate, first.accuracy),
        near(floor * worst, first.floor));
  }

  private static double near(double weight, double first) {
    return Math.clamp(weight, first / REACH, first * REACH);
  }
}
