package io.sluice;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.agent.AgentProvider;
import io.sluice.agent.nn.Exploration;
import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Picture;
import io.sluice.agent.policy.Policy;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.stream.FramePacket;
import io.sluice.stream.StreamHeader;
import io.sluice.stream.StreamReader;
import io.sluice.stream.StreamSource;
import io.sluice.testing.Fixtures;
import io.sluice.train.AgentCheckpoint;
import io.sluice.train.AgentTraining;
import io.sluice.train.Recipe;
import io.sluice.train.TestClips;
import io.sluice.train.env.Clip;
import io.sluice.train.env.Rollout;
import io.sluice.train.env.Scenario;
import io.sluice.train.env.Validation;
import io.sluice.train.lite.LiteTraining;
import io.sluice.train.paper.PaperTraining;
import io.sluice.train.paper.TrainingSettings;
import io.sluice.video.Frame;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoTags;
import io.sluice.video.VideoTags.FieldOrder;
import io.sluice.video.VideoWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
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

  /** Predicted frames use floating point, so another processor may round a sample otherwise. */
  @Test
  void aStreamOfTheSlimDvcFindsItsModelInTheJarAndGivesItsPictures() throws IOException {
    var options = ReadOptions.DEFAULT.withSize(64, 64);
    try (var source = StreamSource.open(stored("stream-1-slim-dvc"));
        var expected = VideoReader.open(stored("stream-1-slim-dvc.yuv"), options)) {
      var reader = source.reader();
      StreamHeader header = reader.header();
      try (var model =
              CodecProvider.named("dvc").loadShipped(header.modelHash(), "cpu").orElseThrow();
          var codec = model.open(header.format(), 1)) {
        var errors = new ArrayList<Double>();
        for (Frame picture : expected) {
          FramePacket packet = ((StreamReader.Whole) reader.next()).packet();
          var payload =
              Arena.ofAuto().allocate(packet.payload().byteSize()).copyFrom(packet.payload());
          errors.add(
              Distortion.between(
                      picture, codec.decode(payload, packet.plan().type(), packet.action()))
                  .mseY());
        }
        assertThat(errors).hasSize(3).allMatch(error -> error < 0.05);
      }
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
  void aLiteCheckpointOfRetiredNetworksGivesBackItsWeights(int version) throws IOException {
    Path weights = folder.resolve("weights");
    assertThat(
            LiteTraining.recoverRetired(stored("lite-checkpoint-" + version), weights, List.of()))
        .isTrue();
    assertThat(hash("lite", weights)).isEqualTo(hash("lite", stored("lite-weights-" + version)));
  }

  /** The numbers are those that the release gave, for each network, on the same inputs. */
  @ParameterizedTest
  @CsvSource({
    "agent-policy-1, OFFSET, 0.80572575, 0.063820764, 0.0, 0.0",
    "agent-policy-1-trained, OFFSET, 3.2213917, 0.22695178, 0.01723705, 0.05376551",
    "agent-policy-2, PACED, 7.3511724, 0.0, 0.0, 0.0",
    "agent-policy-2-trained, PACED, 13.316058, 0.0, 0.122213274, 0.065280005",
    "agent-policy-2-paper, WINDOWED, 0.80572575, 0.063820764, 0.0, 0.0",
    "agent-policy-2-paper-trained, WINDOWED, -1.7222283, -0.0083580045, 0.55663836, 0.6496274"
  })
  void aPolicyGivesTheOutputsThatItAlwaysGave(
      String name, Design.Steering steering, double actorSum, float other, float first, float last)
      throws IOException {
    Policy policy = Policy.read(stored(name));
    int actions = policy.design().actions();
    var row = new Rows(Arena.ofAuto(), 1, Row.width(actions), actions, "cpu");
    IntStream.range(0, Row.STATE).forEach(i -> row.set(0, i, Math.sin(i + 1)));
    if (policy.design().embeds()) {
      var maps = new byte[Picture.BYTES];
      IntStream.range(0, maps.length).forEach(i -> maps[i] = (byte) (37 * i));
      policy.extractor().embed(Arena.ofAuto().allocateFrom(JAVA_BYTE, maps), row);
    }
    float[] weights = policy.actor().parameters().tensor().toFloats();
    float[] chosen = policy.act(row, Exploration.NONE, new float[actions]);

    assertThat(policy.design().steering()).isEqualTo(steering);
    // A barely trained actor gives zeros whatever its hidden layers are, so those are summed too.
    assertThat(
            IntStream.range(0, weights.length).mapToDouble(i -> weights[i] * Math.sin(i + 1)).sum())
        .isCloseTo(actorSum, within(1e-4));
    assertThat(
            new float[] {
              policy.design().embeds() ? row.get(0, 0) : policy.pacing().frame().forward(row)[0],
              chosen[0],
              chosen[actions - 1]
            })
        .containsExactly(new float[] {other, first, last}, within(1e-4F));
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

  @Test
  void aCheckpointOfThePapersRecipeHoldsItsBestPolicyAndGoesOn() throws IOException {
    Policy best = Policy.read(stored("agent-policy-2-paper"));
    Path checkpoint = stored("agent-checkpoint-2-paper");
    long hash = AgentCheckpoint.modelHashOf(checkpoint);
    try (CodecModel model = CodecProvider.named("lite").loadShipped(hash, "cpu").orElseThrow();
        var training =
            new AgentTraining(
                model,
                List.of(clip),
                () -> new Validation(model, List.of(clip.head(4)), List.of(32)),
                Recipe.PAPER.withEpisodeFrames(3),
                new AgentTraining.Schedule(12, 6, 1))) {
      training.resume(checkpoint);
      assertThat(training.bestPolicy().actor().parameters().tensor().toFloats())
          .isEqualTo(best.actor().parameters().tensor().toFloats());
      training.step();
      assertThat(training.iterations()).isEqualTo(2);
    }
  }

  @Test
  void aCheckpointOfARetiredRecipeGivesBackItsBestPolicy() throws IOException {
    Path written = folder.resolve("written");
    retiredPolicy("agent-checkpoint-1").write(written);
    Policy.read(stored("agent-policy-1")).write(folder.resolve("expected"));

    assertThat(written).hasSameBinaryContentAs(folder.resolve("expected"));
    assertThat(retiredPolicy("agent-checkpoint-1-paper").design().steering())
        .isEqualTo(Design.Steering.DIRECT);
    assertThat(retiredPolicy("agent-checkpoint-2").actor().parameters().tensor().toFloats())
        .isEqualTo(Policy.read(stored("agent-policy-2")).actor().parameters().tensor().toFloats());
  }

  private Policy retiredPolicy(String name) throws IOException {
    return AgentCheckpoint.retiredPolicy(stored(name), _ -> RateHints.of(new LambdaRange(1, 2)))
        .orElseThrow();
  }

  @ParameterizedTest
  @ValueSource(strings = {"agent-policy-1-trained", "agent-policy-2-trained", "zhang-networks-1"})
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

  @Test
  void aPolicyOfVersionTwoStillDecidesAndIsWrittenAsTheNewest() throws IOException {
    Path migrated = folder.resolve("migrated");
    Policy.read(stored("agent-policy-2-trained")).write(migrated);
    try (CodecModel model = Fixtures.lite()) {
      Function<Path, Rollout> code =
          file ->
              Rollout.play(
                  model,
                  clip,
                  Scenario.steady(32, 2000).asFile(),
                  new AgentProvider().create(Policy.read(file), clip.format(), model));
      Rollout trained = code.apply(stored("agent-policy-2-trained"));

      assertThat(trained)
          .isEqualTo(code.apply(migrated))
          .isNotEqualTo(code.apply(stored("agent-policy-2")));
      assertThat(trained.outcomes()).noneMatch(frame -> frame.type() == FrameType.BIDIRECTIONAL);
    }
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
