package io.sluice.train;

import io.sluice.agent.Row;
import io.sluice.agent.Rows;

/**
 * The weights of a reward's terms. Replay holds the terms apart, so new weights reach old steps.
 *
 * @param quality the paper's delta, on a frame's distortion or its Lagrangian gain
 * @param drift the paper's eta, on the distance from the pro-rata budget or from a safe buffer
 * @param accuracy the paper's large last eta, on the rate error at a deadline
 * @param floor on a frame's fall below the quality that its episode must keep
 */
public record RewardWeights(double quality, double drift, double accuracy, double floor) {
  static final int QUALITY = Row.WIDTH;
  static final int DRIFT = Row.WIDTH + 1;
  static final int ACCURACY = Row.WIDTH + 2;
  static final int FLOOR = Row.WIDTH + 3;
  static final int TERMS = 4;

  private static final double RATE_ERROR_GOAL = 0.5;
  private static final double WORST_FRAME_GOAL = -1.25;
  private static final double STEP = 1.25;
  private static final double REACH = 4;

  double reward(Rows rows, int row) {
    return quality * rows.get(row, QUALITY)
        - drift * rows.get(row, DRIFT)
        - accuracy * rows.get(row, ACCURACY)
        - floor * rows.get(row, FLOOR);
  }

  /** Raises the weight of each goal that validation missed, and lowers that of each that it met. */
  RewardWeights retuned(Validation.Score score, RewardWeights first) {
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
