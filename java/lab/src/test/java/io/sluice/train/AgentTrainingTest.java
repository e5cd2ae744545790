package io.sluice.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.sluice.agent.policy.Policy;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.testing.Fixtures;
import io.sluice.train.env.Clip;
import io.sluice.train.env.Validation;
import io.sluice.train.sac.Hyperparameters;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AgentTrainingTest {
  private static final int ITERATIONS = 12;

  @AutoClose private final CodecModel model = Fixtures.lite();
  private final List<Clip> clips = List.of(TestClips.moving(8, 1), TestClips.moving(8, 2));
  private final Validation validation =
      new Validation(model, List.of(TestClips.moving(6, 3)), List.of(32));

  @TempDir private Path folder;

  @ParameterizedTest
  @CsvSource({"tuned, 1", "paper, 7"})
  void aResumedTrainingEndsExactlyLikeAnUnbrokenOne(String recipe, int stop) throws IOException {
    Path middle = folder.resolve("middle");
    Path unbroken = folder.resolve("unbroken");
    Path resumed = folder.resolve("resumed");
    try (var training = training(recipe, 1)) {
      advance(training, stop).save(middle);
      advance(training, ITERATIONS).save(unbroken);
    }
    try (var training = training(recipe, 1)) {
      training.resume(middle);
      advance(training, ITERATIONS).save(resumed);
    }
    assertThat(Files.mismatch(resumed, unbroken)).isEqualTo(-1);
  }

  @Test
  void aSeedDecidesThePolicy() {
    float[] first = actorAfterFourIterations(1);
    assertThat(actorAfterFourIterations(1)).isEqualTo(first);
    assertThat(actorAfterFourIterations(2)).isNotEqualTo(first);
  }

  /** The meta device refuses a tensor that was left on the CPU; a GPU is used if there is one. */
  @ParameterizedTest
  @CsvSource({"paper, meta", "paper, cuda", "tuned, meta", "tuned, cuda"})
  void everyStageRunsOnTheCodecsDevice(String recipe, String device) {
    assumeTrue(device.equals("meta") || Fixtures.hasCuda());
    try (var training = training(recipe, 1, new Moved(model, device))) {
      advance(training, 1).save(folder.resolve("first"));
      advance(training, ITERATIONS / 3).save(folder.resolve("second"));

      assertThat(training.history().rewards()).hasSize(ITERATIONS / 3).allMatch(Double::isFinite);
      assertThat(keepsPictures("first")).isEqualTo(recipe.equals("paper"));
      assertThat(keepsPictures("second")).isFalse();
    }
  }

  /** Replay keeps pictures only in the stage in which the extractor learns. */
  private boolean keepsPictures(String checkpoint) {
    return AgentCheckpoint.read(folder.resolve(checkpoint), Arena.ofAuto())
        .tensors()
        .containsKey("replay.pictures");
  }

  @Test
  void theExtractorLearnsInTheFirstStageAndOnlyTheActorInTheSecond() {
    try (var training = training("paper", 1)) {
      Policy policy = training.latestPolicy();
      float[] start = policy.extractor().parameters().tensor().toFloats();
      advance(training, ITERATIONS / 6);
      float[] learned = policy.extractor().parameters().tensor().toFloats();
      float[] actor = policy.actor().parameters().tensor().toFloats();
      advance(training, ITERATIONS / 3);
      assertThat(learned)
          .isNotEqualTo(start)
          .isEqualTo(policy.extractor().parameters().tensor().toFloats());
      assertThat(actor).isNotEqualTo(policy.actor().parameters().tensor().toFloats());
    }
  }

  @Test
  void refusesADamagedCheckpointAndAnotherTrainingsByName() throws IOException {
    Path checkpoint = folder.resolve("old.checkpoint");
    try (var training = training("tuned", 1);
        var other = training("tuned", 2)) {
      advance(training, 1).save(checkpoint);
      assertThatThrownBy(() -> other.resume(checkpoint))
          .hasMessageContainingAll("old.checkpoint", "seed");
      byte[] bytes = Files.readAllBytes(checkpoint);
      bytes[bytes.length / 2] ^= 1;
      Files.write(checkpoint, bytes);
      assertThatThrownBy(() -> other.startFrom(checkpoint))
          .hasMessageContainingAll("old.checkpoint", "damaged");
    }
  }

  private float[] actorAfterFourIterations(long seed) {
    try (var training = training("tuned", seed)) {
      return advance(training, 4).latestPolicy().actor().parameters().tensor().toFloats();
    }
  }

  private static AgentTraining advance(AgentTraining training, int until) {
    while (training.iterations() < until) {
      training.step();
    }
    return training;
  }

  private AgentTraining training(String name, long seed) {
    return training(name, seed, model);
  }

  private AgentTraining training(String name, long seed, CodecModel codec) {
    Recipe full = Recipe.named(name);
    Hyperparameters sac = full.sac();
    var eager =
        new Hyperparameters(
            sac.critic(),
            sac.discount(),
            sac.trace(),
            0.1,
            0.3,
            sac.entropyWeight(),
            sac.actorRate(),
            sac.criticRate(),
            sac.extractorRate(),
            sac.weightDecay(),
            1,
            32,
            0);
    var episodes = new Recipe.Episodes(3, 5, 16);
    var recipe =
        new Recipe(
            name, full.method(), full.reward(), full.goals(), full.rewardScale(), episodes, eager);

    return new AgentTraining(
        codec, clips, () -> validation, recipe, new AgentTraining.Schedule(ITERATIONS, 6, seed));
  }

  private record Moved(CodecModel model, String device) implements CodecModel {
    @Override
    public String name() {
      return model.name();
    }

    @Override
    public long hash() {
      return model.hash();
    }

    @Override
    public LambdaRange lambdaRange() {
      return model.lambdaRange();
    }

    @Override
    public Codec open(VideoFormat format, int threads) {
      return model.open(format, threads);
    }

    @Override
    public void close() {
      model.close();
    }
  }
}
