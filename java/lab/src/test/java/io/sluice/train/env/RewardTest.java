package io.sluice.train.env;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.sluice.codec.Action;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.control.Outcome;
import java.util.ArrayList;
import org.junit.jupiter.api.Test;

class RewardTest {

  @Test
  void thePapersRewardChargesForBitsAtOnceAndFinesWhatIsLeftOfAWindow() {
    // Two windows of two frames, each granted 2,000 bits.
    Rollout reference = rollout(new long[] {1500, 500, 1500, 500}, 30, 30, 30, 30);
    var reward = new PaperReward(reference, 4, 2, 2);
    Rollout episode = rollout(new long[] {2100, 300, 1000, 400}, 34, 32, 28, 29);
    double scale = 200 / 1.4 / 40;

    // 4 dB on one frame of two is half a unit of log rate, and took 600 bits more than the
    // reference rollout.
    Reward.Terms first = reward.of(episode.head(1), false);
    assertThat(first.quality()).isCloseTo(scale * (0.5 - 0.3), within(1e-9));
    assertThat(first.drift()).isCloseTo(0.05 / 2, within(1e-9));
    assertThat(first.accuracy()).isZero();
    // The last frame takes the charge back, so that a window's qualities sum to its gain alone.
    Reward.Terms second = reward.of(episode.head(2), false);
    assertThat(first.quality() + second.quality()).isCloseTo(scale * 0.75, within(1e-9));
    assertThat(second.accuracy()).isCloseTo(0.2, within(1e-9));
    // The next window repays 400 bits, and leaves 200 of its 1,600.
    Reward.Terms last = reward.of(episode, false);
    assertThat(last.drift()).isZero();
    assertThat(last.accuracy()).isCloseTo(0.1, within(1e-9));
  }

  @Test
  void theLagrangianRewardIsTheBitsSavedPlusTheDistortionSavedAtTheBaseLambdasPrice() {
    Rollout reference = rollout(new long[] {1500, 500}, 30, 30);
    Rollout episode = rollout(new long[] {1700, 400}, 40, 20);
    LagrangianReward reward = usualAt(30, reference);

    // The price is 100, for 2.4 planes' worth of 1,000 samples, over 1,000 bits: 240.
    Reward.Terms better = reward.of(episode.head(1), false);
    assertThat(better.quality()).isCloseTo(-0.2 + 240 * (0.001 - 0.0001), within(1e-9));
    assertThat(better.floor()).isZero();
    Reward.Terms worse = reward.of(episode, false);
    assertThat(worse.quality()).isCloseTo(0.1 - 240 * 0.009, within(1e-9));
    assertThat(worse.floor()).isCloseTo(240 * 0.009, within(1e-9));
  }

  @Test
  void anErrorCountsForMoreInAnEasyScene() {
    Rollout reference = rollout(new long[] {1500, 500}, 30, 30);
    Rollout episode = rollout(new long[] {1500}, 31);
    double usual = usualAt(30, reference).lead(episode, 0);

    assertThat(usualAt(20, reference).lead(episode, 0) / usual)
        .isCloseTo(Math.pow(10, 0.35), within(1e-9));
  }

  /**
   * Returns the reward at a base lambda of 100, for a codec whose usual scene then has this PSNR.
   */
  private static LagrangianReward usualAt(double psnr, Rollout reference) {
    double base = Math.log(100);
    return new LagrangianReward(
        reference, new double[] {base, base}, 1000, base - (psnr - 23) / 2.9);
  }

  private static Rollout rollout(long[] bits, double... decibels) {
    var outcomes = new ArrayList<Outcome>();
    for (int frame = 0; frame < bits.length; frame++) {
      double mse = 255 * 255 / Math.pow(10, decibels[frame] / 10);
      outcomes.add(
          new Outcome(
              FrameType.PREDICTED,
              new Action(500, 1),
              bits[frame],
              new Distortion(mse, mse, mse),
              false));
    }
    return new Rollout(outcomes);
  }
}
