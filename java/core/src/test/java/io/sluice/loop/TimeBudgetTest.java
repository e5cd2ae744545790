package io.sluice.loop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** At 25 frames a second, on a clock that the test moves. */
class TimeBudgetTest {
  private final List<String> warnings = new ArrayList<>();
  private long nanos;
  private final TimeBudget clock = new TimeBudget(25, () -> nanos, warnings::add);

  @Test
  void aFrameGetsMostOfItsIntervalLessWhatItHasUsed() {
    clock.startFrame();
    long whole = clock.remaining(false).toMillis();
    pass(10);

    assertThat(whole).isBetween(30L, 39L);
    assertThat(clock.remaining(false).toMillis()).isEqualTo(whole - 10);
    assertThat(clock.remaining(true).toMillis()).isBetween(whole, 69L);
    assertThat(clock.utmost().toMillis()).isBetween(clock.remaining(true).toMillis(), 69L);
    pass(500);
    assertThat(clock.remaining(false)).isPositive();
  }

  @Test
  void timeThatWasLostIsWonBack() {
    long usual = frameTaking(120);
    long hurried = frameTaking(5);
    for (int frame = 0; frame < 3; frame++) {
      frameTaking(5);
    }

    assertThat(hurried).isLessThan(usual / 2);
    assertThat(frameTaking(5)).isEqualTo(usual);
    assertThat(warnings).isEmpty();
  }

  @Test
  void afterALongFrameQualityGivesWayBeforeTheLagCanGrow() {
    frameTaking(75);
    clock.startFrame();

    assertThat(clock.utmost().toMillis()).isBetween(30L, 39L);
  }

  @Test
  void aWaitForTheSourceShowsThatTheEncoderIsLevel() {
    long usual = frameTaking(120);
    pass(1000);

    assertThat(frameTaking(5)).isEqualTo(usual);
  }

  @Test
  void anEncoderThatFallsBehindSaysSoOnce() {
    for (int frame = 0; frame < 200; frame++) {
      frameTaking(60);
    }

    assertThat(warnings).singleElement().asString().contains("cannot keep up", "60.0 ms", "40.0");
    assertThat(clock.utmost()).isZero();
  }

  /** Returns the milliseconds that the frame was given. */
  private long frameTaking(long millis) {
    clock.startFrame();
    long given = clock.remaining(false).toMillis();
    pass(millis);
    clock.endFrame();
    return given;
  }

  private void pass(long millis) {
    nanos += millis * 1_000_000;
  }
}
