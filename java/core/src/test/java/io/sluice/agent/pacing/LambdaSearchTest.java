package io.sluice.agent.pacing;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.codec.Action;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class LambdaSearchTest {
  @Test
  void aStepDownFromACliffDoesNotEndFarShortOfTheAim() {
    Action found =
        new LambdaSearch(7_000, 220_000, 0, 0.9)
            .run(
                9.4,
                170_000,
                log -> new Action(Math.exp(log), 1),
                action -> Optional.of(bits(action)));

    assertThat(bits(found)).isBetween(85_000L, 220_000L);
  }

  /** Above the lambda of its reference, a frame codes its whole background again. */
  private static long bits(Action action) {
    return Math.round(5 * action.lambda() + 100 * Math.max(action.lambda() - 8000, 0));
  }
}
