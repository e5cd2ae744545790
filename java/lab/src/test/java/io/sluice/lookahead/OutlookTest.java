package io.sluice.lookahead;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.codec.Action;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.testing.Fixtures;
import io.sluice.train.TestClips;
import io.sluice.train.env.Clip;
import io.sluice.train.env.Rollout;
import io.sluice.train.env.Scenario;
import java.lang.foreign.Arena;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What is expected of a screen's coming frames, at no delay. */
class OutlookTest {
  @Test
  void oneJumpIsNotExpectedAgainEveryFewFrames() {
    Outlook outlook = after(TestClips.screen(21, i -> i / 19 * 32));

    assertThat(IntStream.rangeClosed(1, 20).filter(i -> !outlook.sample(i).own().isQuiet()))
        .hasSize(1);
  }

  @Test
  void aPageUnderAMovingPointerMayStartToMove() {
    assertThat(after(TestClips.screen(12, _ -> 0)).endsStill()).isTrue();
    assertThat(after(TestClips.moving(12, 1)).endsStill()).isFalse();
  }

  private static Outlook after(Clip clip) {
    var outlook = new Outlook(clip.format().width(), clip.format().height(), Arena.ofAuto());
    var watcher =
        new RateController() {
          @Override
          public Action plan(Observation now) {
            outlook.advance(now);
            return new Action(100, 1);
          }

          @Override
          public void observe(Outcome outcome) {}
        };
    try (var model = Fixtures.lite()) {
      Rollout.play(model, clip, Scenario.steady(100, 1000), watcher);
    }
    return outlook;
  }
}
