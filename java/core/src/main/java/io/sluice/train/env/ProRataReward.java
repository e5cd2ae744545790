package io.sluice.train.env;

import io.sluice.codec.Distortion;

/**
 * The paper's reward: a frame's distortion, and the distance from the budget.
 *
 * @param scenario its targets
 * @param frames in the episode
 */
record ProRataReward(Scenario scenario, int frames) implements Reward {
  // The paper does not give D's scale. At this one, its delta and eta weigh about alike.
  private static final double DISTORTION_SCALE = 100.0 / (255 * 255);

  @Override
  public Terms of(Rollout sofar, boolean rescued) {
    int done = sofar.length();
    Distortion error = sofar.outcomes().getLast().distortion();
    double mse = (6 * error.mseY() + error.mseU() + error.mseV()) / 8;
    // Taken literally, |R_rem| would pay for spending early, so it is counted pro rata.
    double distance =
        Math.abs(scenario.granted(0, done) - sofar.bits(0, done)) / scenario.granted(0, frames);
    return new Terms(
        -DISTORTION_SCALE * mse, distance * done / frames, done == frames ? distance : 0, 0);
  }
}
