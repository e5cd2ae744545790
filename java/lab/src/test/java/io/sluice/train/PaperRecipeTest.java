package io.sluice.train;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.train.env.Clip;
import io.sluice.train.env.Validation;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PaperRecipeTest {
  private static final int ITERATIONS = 600;

  @Test
  void onTheToyCodecItWinsFourFifthsOfWhatCanBeWonAndHoldsItsTarget() {
    var model = new ToyCodec();
    List<Clip> clips =
        IntStream.of(70, 90, 110, 128, 150, 170, 190)
            .mapToObj(b -> ToyCodec.clip(b, 8, 1))
            .toList();
    List<Clip> unseen =
        IntStream.of(80, 160, 120, 180).mapToObj(b -> ToyCodec.clip(b, 96, 3)).toList();
    var validation = new Validation(model, unseen, List.of(32));
    var optimum =
        Validation.Score.mean(validation.cases().stream().map(ToyOptimum::score).toList());

    var schedule = new AgentTraining.Schedule(ITERATIONS, ITERATIONS / 5, 1);
    try (var training = new AgentTraining(model, clips, () -> validation, Recipe.PAPER, schedule)) {
      while (!training.finished()) {
        training.step();
      }
      Validation.Score learned = validation.score(training.latestPolicy());
      assertThat(optimum.rateChange()).isLessThan(-20);
      assertThat(learned.rateChange() / optimum.rateChange()).isBetween(0.8, 1.0);
      assertThat(learned.largestError()).isLessThan(2);
    }
  }
}
