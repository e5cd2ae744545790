package io.sluice.train.sac;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TdTargetsTest {
  private static final int QUANTILES = ActorCritic.QUANTILES;

  @Test
  void oneStepAddsTheDiscountedNextValueAndNothingAfterAnEpisodesEnd() {
    var targets =
        new TdTargets(
            new int[] {2, 1}, new int[3], new double[] {1, 2, 3}, values(10, 20, 30), 0.5, 0);

    // 1 + 0.5 * 20, with half of the next value's spread.
    assertThat(targets.of(0))
        .containsExactly(9.25f, 9.75f, 10.25f, 10.75f, 11.25f, 11.75f, 12.25f, 12.75f);
    assertThat(targets.of(1)).containsOnly(2);
    assertThat(targets.of(2)).containsOnly(3);
  }

  @Test
  void aTraceAddsTheLaterTdErrorsFadedByGammaAndLambda() {
    var targets =
        new TdTargets(
            new int[] {3}, new int[3], new double[] {1, 2, 3}, values(10, 20, 30), 0.5, 0.8);

    // Each Q is its state's value less 1. The last TD error is 3 - 29 = -26, so the middle target
    // is
    // 2 + 0.5 (30 - 0.8 * 26) = 6.6. Its error is 6.6 - 19, and the first 1 + 0.5 (20 - 0.8 *
    // 12.4).
    assertThat(mean(targets, 1)).isCloseTo(6.6, within(1e-5));
    assertThat(mean(targets, 0)).isCloseTo(6.04, within(1e-5));
  }

  @Test
  void aBframeAnswersForItsDescendantsAlone() {
    // The middle one of a mini-GOP, and the two that are predicted from it.
    var targets =
        new TdTargets(
            new int[] {3}, new int[] {0, 0, 1}, new double[] {1, 2, 3}, values(10, 20, 30), 1, 0);

    assertThat(mean(targets, 0)).isCloseTo(1 + 20 + 30, within(1e-5));
    assertThat(targets.of(1)).containsOnly(2);
  }

  @Test
  void pairedStepsKeepTheirDifferenceAndLoseMostOfWhatTheyShare() {
    var targets =
        new TdTargets(
            new int[] {2, 2, 1, 1},
            new int[6],
            new double[] {1, 5, 3, 9, 0, 2},
            values(1, 1, 1, 1, 1, 1),
            0.5,
            0);

    assertThat(targets.cancelWithinPairs())
        .containsExactly(new int[] {0, 2}, new int[] {1, 3}, new int[] {4, 5});
    // Every Q is 0. The first steps' targets of 1.5 and 3.5 share 2.5, and the last ones' share 7.
    assertThat(mean(targets, 0)).isCloseTo(1.5 - 0.97 * 2.5, within(1e-5));
    assertThat(mean(targets, 2)).isCloseTo(3.5 - 0.97 * 2.5, within(1e-5));
    assertThat(mean(targets, 3)).isCloseTo(9 - 0.97 * 7, within(1e-5));
    assertThat(mean(targets, 4)).isCloseTo(-0.97, within(1e-5));
  }

  /** Quantiles one apart around each state's value, and a Q that is 1 below it. */
  private static ActorCritic.Values values(int... means) {
    var quantiles = new float[means.length * QUANTILES];
    var taken = new float[means.length];
    for (int i = 0; i < quantiles.length; i++) {
      quantiles[i] = means[i / QUANTILES] + i % QUANTILES - 3.5f;
      taken[i / QUANTILES] = means[i / QUANTILES] - 1;
    }
    return new ActorCritic.Values(quantiles, taken);
  }

  private static double mean(TdTargets targets, int step) {
    float[] quantiles = targets.of(step);
    return IntStream.range(0, QUANTILES).mapToDouble(q -> quantiles[q]).average().orElseThrow();
  }
}
