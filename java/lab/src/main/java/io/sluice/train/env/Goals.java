package io.sluice.train.env;

/**
 * What validation asks of a policy beside few bits, and how the reward's weights answer.
 *
 * @param rateError the mean, in percent
 * @param worstFrame decibels against the fixed run's worst
 * @param reach the factor by which a weight may move from where it began
 */
public record Goals(double rateError, double worstFrame, double reach) {
  private static final double STEP = 1.25;

  /** Returns one number to make small: the rate change, plus fines around the goals and beyond. */
  public double cost(Validation.Score score) {
    return score.rateChange()
        + 5 * Math.max(0, score.rateError() - 1.2 * rateError)
        + 10 * Math.max(0, worstFrame + 0.05 - score.worstFrame());
  }

  /** Raises the weight of each goal that a score misses, and lowers that of each that it meets. */
  public RewardWeights retune(RewardWeights now, RewardWeights first, Validation.Score score) {
    double rate = score.rateError() > rateError ? STEP : 1 / STEP;
    double worst = score.worstFrame() < worstFrame ? STEP : 1 / STEP;
    return new RewardWeights(
        now.quality(),
        near(now.drift() * rate, first.drift()),
        near(now.accuracy() * rate, first.accuracy()),
        near(now.floor() * worst, first.floor()));
  }

  private double near(double weight, double first) {
    return Math.clamp(weight, first / reach, first * reach);
  }
}
