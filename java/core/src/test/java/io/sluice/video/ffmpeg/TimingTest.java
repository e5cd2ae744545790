package io.sluice.video.ffmpeg;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.video.Ratio;
import java.util.Arrays;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class TimingTest {
  private static Timing fit(int nominal, double... stamps) {
    return Timing.fit(stamps, Optional.of(new Ratio(nominal, 1)), Optional.empty(), 3600, _ -> {});
  }

  private static long[] waits(Timing timing, double... stamps) {
    return Arrays.stream(stamps).mapToLong(new Pacing(timing)::next).toArray();
  }

  @Test
  void jitterCostsNoFrame() {
    double[] stamps = {0, 0.055, 0.07, 0.13, 0.16};
    var timing = fit(600, stamps);
    assertThat(timing.frameRate()).isEqualTo(new Ratio(25, 1));
    assertThat(waits(timing, stamps)).containsOnly(0);
  }

  @Test
  void slidesOfUnequalLengthKeepTheirTimes() {
    double[] stamps = {0, 3, 8, 10.5};
    var timing = fit(1000, stamps);
    assertThat(timing.frameRate()).isEqualTo(new Ratio(10, 1));
    assertThat(waits(timing, stamps)).containsExactly(0, 29, 49, 24);
  }

  @Test
  void aBurstIsDroppedAndCounted() {
    var pacing = new Pacing(Timing.stated(Optional.of(new Ratio(10, 1)), Optional.empty(), 10));
    assertThat(Arrays.stream(new double[] {0, 0.1, 0.11, 0.12, 0.2, 0.5}).mapToLong(pacing::next))
        .containsExactly(0L, 0L, -1L, -1L, 0L, 2L);
    assertThat(pacing.notices()).singleElement().asString().contains("2 frames are repeated and 2");
  }

  @Test
  void oneStrayTimestampMovesNoOther() {
    var timeline = new Timeline(1, 10);
    assertThat(
            Arrays.stream(new double[] {50, 51, 9000, 53, 2, 55, Double.NaN, 58})
                .map(timeline::place))
        .containsExactly(0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0);
    assertThat(timeline.breaks()).isZero();
  }
}
