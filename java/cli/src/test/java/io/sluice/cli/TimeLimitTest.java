package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class TimeLimitTest {
  private final AtomicLong seconds = new AtomicLong();

  @Test
  void aTrainingKnowsItsLastStepAndEndsOnTime() {
    var time = limit(100);
    int done = 0;
    int lastLength = 0;
    while (done < time.update(done, 1000)) {
      lastLength = time.length();
      seconds.addAndGet(done < 5 ? 4 : 8);
      done++;
    }

    assertThat(lastLength).isEqualTo(done);
    assertThat(seconds.get()).isBetween(92L, 108L);
  }

  @Test
  void aCountThatIsReachedFirstEndsIt() {
    var time = limit(100);
    time.update(0, 3);
    seconds.set(1);

    assertThat(time.update(1, 3)).isEqualTo(3);
  }

  private TimeLimit limit(int length) {
    return new TimeLimit(
        Optional.of(Duration.ofSeconds(length)), () -> 1_000_000_000 * seconds.get());
  }
}
