package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.agent.Design;
import io.sluice.agent.Policy;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.lite.LiteTraining;
import io.sluice.codec.paper.PaperTraining;
import io.sluice.codec.paper.TrainingSettings;
import io.sluice.train.AgentTraining;
import io.sluice.train.Recipe;
import io.sluice.train.TestClips;
import io.sluice.train.env.Clip;
import io.sluice.train.env.Validation;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoTags;
import io.sluice.video.VideoTags.FieldOrder;
import io.sluice.video.VideoWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A file of each kind and version that users may have stored, from a tiny training on a generated
 * scene. Every later release must open them: add to them, but never replace one.
 */
class StoredFilesTest {
  private final Clip clip = TestClips.moving(32, 1);

  @TempDir private Path folder;

  @ParameterizedTest
  @CsvSource({"lite-weights-1, stream-1", "lite-weights-2, stream-1-lite-2"})
  void aStreamDecodesWithTheUsersOwnLiteWeights(String weights, String stream) throws IOException {
    try (var decoder = Decoder.builder().weights(List.of(stored(weights))).open(stored(stream))) {
      int frames = 0;
      for (DecodedFrame frame : decoder) {
        frames += frame.concealed() ? 0 : 1;
      }
      assertThat(frames).isEqualTo(4);
      assertThat(decoder.damage()).isEmpty();
    }
  }

  @Test
  void aStreamOfTheSlimDvcFindsItsModelInTheJar() throws IOException {
    try (var decoder = Decoder.open(stored("stream-1-slim-dvc"))) {
      var concealed = new ArrayList<Boolean>();
      decoder.forEach(frame -> concealed.add(frame.concealed()));
      // Predicted frames use floating point, so only the intra frame is exact on every processor.
      assertThat(concealed).hasSize(3).startsWith(false);
    }
  }

  @Test
  void aTaggedStreamKeepsItsTagsAndTheLibraryPassesThemOn() throws IOException {
    var tags =
        VideoTags.NONE.withPrimaries(9).withTransfer(16).withFieldOrder(FieldOrder.TOP_FIRST);
    Path video = folder.resolve("tagged.y4m");
    try (var decoder = Decoder.open(stored("stream-2"));
        var writer = VideoWriter.create(video, decoder.format(), decoder.tags())) {
      decoder.forEach(frame -> writer.write(frame.picture()));
      assertThat(decoder.tags()).isEqualTo(tags);
      assertThat(decoder.damage()).isEmpty();
    }
    Path again = folder.resolve("again");
    try (var reader = VideoReader.open(video);
        var encoder = Encoder.builder(reader.format()).lambda(64).open(again)) {
      encoder.encodeAll(reader);
    }
    try (var decoder = Decoder.open(again)) {
      assertThat(decoder.tags()).isEqualTo(tags);
    }
  }

  @Test
  void aDatagramGivesItsPacket() {
    byte[] datagram = HexFormat.of().parseHex("d1a3b1000000000001010203ad78");
    assertThat(new PacketJoiner(Duration.ofSeconds(1)).accept(datagram))
        .containsExactly(new byte[] {1, 2, 3});
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aLiteCheckpointHoldsTheWeightsOfItsRound(int version) throws IOException {
    Path weights = folder.resolve("weights");
    try (var training = new LiteTraining(videos(), new LiteTraining.Plan(2, 6, 0.02, 1))) {
      training.resume(stored("lite-checkpoint-" + version));
      assertThat(training.round()).isOne();
      training.writeWeights(weights, List.of());
    }
    assertThat(hash("lite", weights)).isEqualTo(hash("lite", stored("lite-weights-" + version)));
  }

  @Test
  void aDvcCheckpointHoldsTheWeightsOfItsStep() throws IOException {
    Path weights = folder.resolve("weights");
    var settings =
        new TrainingSettings(
            "dvc", videos(), Optional.empty(), 8, false, 2, Optional.empty(), 1, 2, 64, 1);
    Optional<Path> checkpoint = Optional.of(stored("paper-codec-training-1"));
    try (var training = PaperTraining.open(settings, checkpoint, "cpu", 1)) {
      assertThat(training.stepsDone()).isOne();
      training.writeWeights(weights);
    }
    assertThat(hash("dvc", weights))
        .isEqualTo(hash("dvc", stored("paper-codec-weights-1")))
        .isEqualTo(0xa0fb29314d41d0f7L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"1", "2", "2-paper"})
  void anAgentsCheckpointHoldsItsBestPolicyAndGoesOn(String version) throws IOException {
    Policy best = Policy.read(stored("agent-policy-" + version));
    Path checkpoint = stored("agent-checkpoint-" + version);
    Recipe named = version.endsWith("paper") ? Recipe.PAPER : Recipe.TUNED;
    long hash = AgentTraining.modelHashOf(checkpoint);
    try (CodecModel model = CodecProvider.named("lite").loadShipped(hash, "cpu").orElseThrow();
        var training =
            new AgentTraining(
                model,
                List.of(clip),
                () -> new Validation(model, List.of(clip.head(4)), List.of(32)),
                AgentTraining.recipeOf(checkpoint, named).withEpisodeFrames(3),
                new AgentTraining.Schedule(12, 6, 1))) {
      training.resume(checkpoint);
      assertThat(training.bestPolicy().actor().parameters().tensor().toFloats())
          .isEqualTo(best.actor().parameters().tensor().toFloats());
      training.step();
      assertThat(training.iterations()).isEqualTo(2);
    }
  }

  @Test
  void aFirstVersionCheckpointOfThePapersRecipeGoesOnAsItBegan() throws IOException {
    Path checkpoint = stored("agent-checkpoint-1-paper");
    Recipe recipe = AgentTraining.recipeOf(checkpoint, Recipe.PAPER).withEpisodeFrames(3);
    long hash = AgentTraining.modelHashOf(checkpoint);
    try (CodecModel model = CodecProvider.named("lite").loadShipped(hash, "cpu").orElseThrow();
        var training =
            new AgentTraining(
                model,
                List.of(clip),
                () -> new Validation(model, List.of(clip.head(4)), List.of(32)),
                recipe,
                new AgentTraining.Schedule(12, 6, 1))) {
      training.resume(checkpoint);
      training.step();
      assertThat(training.iterations()).isEqualTo(2);
      assertThat(training.latestPolicy().design().steering()).isEqualTo(Design.Steering.DIRECT);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"agent-policy-1", "agent-policy-2", "zhang-networks-1"})
  void aControllersWeightsHoldATarget(String name) throws IOException {
    var stream = new ByteArrayOutputStream();
    try (var encoder =
        Encoder.builder(clip.format())
            .controller(name.substring(0, name.indexOf('-')))
            .policy(stored(name))
            .bitrate(60_000)
            .frameCount(clip.length())
            .open(stream)) {
      clip.frames().forEach(encoder::encode);
    }
    assertThat(8.0 * stream.size() * Clip.FRAMES_PER_SECOND / clip.length())
        .isCloseTo(60_000, withinPercentage(10));
  }

  private Path stored(String name) throws IOException {
    try (var in = getClass().getResourceAsStream("stored/" + name)) {
      return Files.write(folder.resolve(name), in.readAllBytes());
    }
  }

  private List<Path> videos() {
    Path path = folder.resolve("clip.y4m");
    try (var writer = VideoWriter.create(path, clip.format())) {
      clip.frames().forEach(writer::write);
    }
    return List.of(path);
  }

  private static long hash(String codec, Path weights) {
    try (CodecModel model = CodecProvider.named(codec).load(List.of(weights), "cpu")) {
      return model.hash();
    }
  }
}
