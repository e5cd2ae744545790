package io.sluice.codec.paper;

import static io.sluice.codec.FrameType.INTRA;
import static io.sluice.codec.FrameType.PREDICTED;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.FrameType;
import io.sluice.testing.Seeded;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.EnumMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Seeded weights, under which every layer and reference moves the result. On CUDA if there is any.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RoundTripTest {
  private final Map<Architecture, PaperModel> models = new EnumMap<>(Architecture.class);
  private final Arena arena = Arena.ofAuto();

  @AfterAll
  void closeModels() {
    models.values().forEach(PaperModel::close);
  }

  @ParameterizedTest
  @EnumSource
  void aDecoderWithOtherThreadsFollowsChangingScalesAtAnOddSize(Architecture architecture) {
    roundTrip(model(architecture), 101, 51, 2, 1, 1, 0.6, 1);
  }

  @ParameterizedTest
  @EnumSource
  void noTensorIsLeftOnTheCpu(Architecture architecture) {
    try (var scratch = Arena.ofConfined()) {
      var design = new Design(architecture, 1, architecture.isFixedRate());
      var zeros = new Parameters(design, Parameters.allocate(design.layout(), scratch), true, 2048);
      try (var model = Seeded.model(zeros, "meta")) {
        roundTrip(model, 16, 16, 1, 1, 1, 0.6);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void randomBytesGiveAPictureOrAnErrorAndHarmNothing(Architecture architecture) {
    var action = new Action(300, 1);
    try (var codec = model(architecture).open(format(16, 16), 1)) {
      assertThatThrownBy(() -> codec.decode(arena.allocate(4), PREDICTED, action))
          .isInstanceOf(SluiceException.class)
          .hasMessageContaining("needs an intra frame");
      codec.encode(Seeded.picture(16, 16, 0, arena), INTRA, action);
      Frame next = Seeded.picture(16, 16, 1, arena);
      try (var start = codec.save()) {
        byte[] expected = Seeded.bytes(codec.encode(next, PREDICTED, action).picture());
        start.restore();
        assertThatThrownBy(
                () -> codec.decode(arena.allocate(64).fill((byte) -1), PREDICTED, action))
            .isInstanceOf(SluiceException.class);
        assertThat(Seeded.bytes(codec.encode(next, PREDICTED, action).picture()))
            .isEqualTo(expected);
      }
      var noise = new byte[3000];
      new Random(1).nextBytes(noise);
      try {
        Frame picture = codec.decode(arena.allocateFrom(JAVA_BYTE, noise), PREDICTED, action);
        assertThat(picture.width()).isEqualTo(16);
      } catch (SluiceException e) {
        assertThat(e).hasMessageMatching(".*(latent|symbol).*");
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void everyFeatureMapSaysSomethingAboutAPredictedFrame(Architecture architecture) {
    var maps = arena.allocate(JAVA_FLOAT, Codec.FEATURE_MAPS * 6);
    try (var codec = model(architecture).open(format(16, 16), 1)) {
      codec.features(3, 2, maps);
      assertThat(maps.toArray(JAVA_FLOAT)).containsOnly(0);
      for (int time = 0; time < 3; time++) {
        codec.encode(Seeded.picture(16, 16, time, arena), type(time), new Action(500, 1));
      }
      codec.features(3, 2, maps);
      assertThat(IntStream.range(0, 24).mapToObj(i -> maps.getAtIndex(JAVA_FLOAT, i)))
          .allMatch(value -> value > 0 && value < 1);
    }
  }

  private void roundTrip(PaperModel model, int width, int height, int threads, double... scales) {
    var maps = arena.allocate(JAVA_FLOAT, Codec.FEATURE_MAPS);
    try (var encoder = model.open(format(width, height), 1);
        var decoder = model.open(format(width, height), threads)) {
      for (int time = 0; time < scales.length; time++) {
        var action = new Action(time % 2 == 0 ? 4000 : 1, scales[time]);
        CodedFrame coded =
            encoder.encode(Seeded.picture(width, height, time, arena), type(time), action);
        encoder.features(1, 1, maps);
        Frame decoded = decoder.decode(coded.payload(), type(time), action);
        assertThat(decoded.width()).isEqualTo(width);
        assertThat(decoded.height()).isEqualTo(height);
        assertThat(Seeded.bytes(decoded)).isEqualTo(Seeded.bytes(coded.picture()));
        assertThat(8.0 * coded.payload().byteSize()).isLessThan(coded.estimatedBits() * 1.01 + 16);
      }
    }
  }

  private PaperModel model(Architecture architecture) {
    return models.computeIfAbsent(
        architecture,
        _ -> {
          try (var scratch = Arena.ofConfined()) {
            var design = new Design(architecture, 1, false);
            return Seeded.model(Seeded.parameters(design, 1, scratch), Seeded.bestDevice());
          }
        });
  }

  private static FrameType type(int time) {
    return time == 0 ? INTRA : PREDICTED;
  }

  private static VideoFormat format(int width, int height) {
    return VideoFormat.of(width, height, new Ratio(30, 1));
  }
}
