package io.sluice.video.ffmpeg;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.video.Ratio;
import java.util.Optional;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class TimingTest {
  private static Timing fit(int nominal, double... stamps) {
    return Timing.fit(stamps, Optional.of(new Ratio(nominal, 1)), Optional.empty(), 3600);
  }

  @Test
  void jitterLeavesTheMeanRate() {
    double[] stamps = {0, 0.055, 0.07, 0.13, 0.16};
    var timing = fit(600, stamps);
    assertThat(timing.frameRate()).isEqualTo(new Ratio(25, 1));
  }

  @Test
  void slidesOfUnequalLengthGetARateThatCanShowTheirTimes() {
    double[] stamps = {0, 3, 8, 10.5};
    var timing = fit(1000, stamps);
    assertThat(timing.frameRate()).isEqualTo(new Ratio(10, 1));
  }

  @Test
  void oneStrayTimestampMovesNoOther() {
    var clock = new ContainerClock(new Timing(new Ratio(1, 1), 1, 10, true), Double.NaN);
    assertThat(
            DoubleStream.of(50, 51, 9000, 53, 2, 55, Double.NaN, 58)
                .mapToLong(stamp -> clock.place(stamp) / 1_000_000))
        .containsExactly(0L, 1L, 2L, 3L, 4L, 5L, 6L, 8L);
    assertThat(clock.notice()).isEmpty();
  }
}
