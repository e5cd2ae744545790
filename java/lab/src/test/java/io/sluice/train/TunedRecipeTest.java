package io.sluice.train;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.train.env.Clip;
import io.sluice.train.env.Validation;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TunedRecipeTest {
  private static final int ITERATIONS = 220;

  /** The toy codec's frames inherit much, so its best policy starts each GOP far higher. */
  @Test
  void onTheToyCodecItSavesBitsThatItsUntrainedStartDoesNot() {
    var model = new ToyCodec();
    List<Clip> clips = IntStream.of(90, 128, 170).mapToObj(b -> ToyCodec.clip(b, 8, 1)).toList();
    var validation = new Validation(model, List.of(ToyCodec.clip(120, 64, 1)), List.of(32));
    var schedule = new AgentTraining.Schedule(ITERATIONS, ITERATIONS, 1);
    Recipe recipe = Recipe.TUNED.withEpisodeFrames(48);
    try (var training = new AgentTraining(model, clips, () -> validation, recipe, schedule)) {
      while (!training.finished()) {
        training.step();
      }
      List<History.Check> checks = training.history().checks();

      assertThat(checks.getLast().score().rateChange())
          .isLessThan(checks.getFirst().score().rateChange() - 10)
          .isLessThan(5);
      assertThat(checks.getLast().score().rateError()).isLessThan(1);
    }
  }
}
