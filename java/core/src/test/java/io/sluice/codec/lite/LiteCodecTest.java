package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Preset;
import io.sluice.contract.CodecContract;
import io.sluice.tensor.Tensor;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.ByteArrayOutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class LiteCodecTest extends CodecContract {
  private static final int WIDTH = 203;
  private static final int HEIGHT = 141;
  private static final VideoFormat FORMAT = VideoFormat.of(WIDTH, HEIGHT, new Ratio(30, 1));

  @Override
  protected CodecModel model() {
    return new LiteProvider().load(List.of(), "cpu");
  }

  @ParameterizedTest
  @ValueSource(doubles = {4, 16, 32_768, 262_144})
  void noiseCheckerboardsAndFlashesDecodeExactly(double lambda) {
    var random = new Random(1);
    List<IntBinaryOperator> scenes =
        List.of(
            (x, y) -> random.nextInt(256),
            (x, y) -> (x + y) % 2 * 255,
            (x, y) -> 0,
            (x, y) -> 255,
            (x, y) -> (x + y + 1) % 2 * 255,
            (x, y) -> random.nextInt(2) * 255);
    var action = new Action(lambda, 1);
    try (var encoder = open(96, 72, 2);
        var decoder = open(96, 72, 2)) {
      for (int turn = 0; turn < 3 * scenes.size(); turn++) {
        int index = turn % scenes.size();
        encoder.setPreset(Preset.values()[turn / scenes.size()]);
        CodedFrame coded = encoder.encode(painted(scenes.get(index)), type(index), action);

        assertThat(samples(decoder.decode(coded.payload(), type(index), action)))
            .isEqualTo(samples(coded.picture()));
        // Even at the lowest rate, a flash is followed; at the highest, so is noise.
        if (lambda > 1000 || index == 3) {
          assertThat(coded.distortion().psnrY()).isGreaterThan(lambda > 1000 ? 40 : 20);
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void everyKernelPathAndThreadCountWritesTheSameBytes(Preset preset) {
    byte[] expected;
    try (var codec = open(WIDTH, HEIGHT, 1)) {
      codec.setPreset(preset);
      expected = encodeClip(codec).bytes;
    }
    for (String path : KernelPaths.available()) {
      try (var model = new LiteModel(LiteWeights.shipped(Arena.ofAuto()), path);
          var codec = model.open(FORMAT, 4)) {
        codec.setPreset(preset);
        assertThat(encodeClip(codec).bytes).as(path).isEqualTo(expected);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void theFirstModelCodesWithEveryPreset(Preset preset) {
    var action = new Action(500, 1);
    try (var model =
            new LiteModel(LiteWeights.resource("lite-1.safetensors", Arena.ofAuto()), "plain");
        var encoder = model.open(FORMAT, 2);
        var decoder = model.open(FORMAT, 1)) {
      encoder.setPreset(preset);
      for (int index = 0; index < 3; index++) {
        CodedFrame coded = encoder.encode(source(WIDTH, HEIGHT, index), type(index), action);

        assertThat(samples(decoder.decode(coded.payload(), type(index), action)))
            .isEqualTo(samples(coded.picture()));
      }
    }
  }

  @Test
  void offsetsMoveQualityBetweenCtusAndCostNothingWhenZero() {
    var action = new Action(1000, 1);
    Frame source = source(128, 64, 0);
    var errors = new ArrayList<double[]>();
    var sizes = new ArrayList<Long>();
    var betterOnTheLeft = new float[32];
    IntStream.range(0, 32).forEach(square -> betterOnTheLeft[square] = square % 8 < 4 ? 2 : -2);
    for (float[] offsets : new float[][] {{}, new float[32], betterOnTheLeft}) {
      try (var encoder = open(128, 64, 1);
          var decoder = open(128, 64, 1)) {
        encoder.setOffsets(offsets);
        CodedFrame coded = encoder.encode(source, type(0), action);
        Frame shown = decoder.decode(coded.payload(), type(0), action);
        errors.add(new double[] {ctuError(source, shown, 0), ctuError(source, shown, 1)});
        sizes.add(coded.payload().byteSize());
      }
    }

    assertThat(sizes.get(1)).isEqualTo(sizes.get(0));
    assertThat(errors.get(2)[0]).isLessThan(errors.get(0)[0] / 1.5);
    assertThat(errors.get(2)[1]).isGreaterThan(errors.get(0)[1] * 1.5);
  }

  @Test
  void eachNetworkPaysForItself() {
    double whole = lossWithout("nothing");

    assertThat(lossWithout("entropy")).isGreaterThan(whole * 1.005);
    assertThat(lossWithout("filter")).isGreaterThan(whole * 1.005);
  }

  @Test
  void garbageDecodesOrIsRefusedAndARefusalChangesNothing() {
    var action = new Action(700, 1);
    var random = new Random(2);
    int refused = 0;
    try (var encoder = open(WIDTH, HEIGHT, 1);
        var decoder = open(WIDTH, HEIGHT, 2)) {
      decoder.decode(
          encoder.encode(source(WIDTH, HEIGHT, 0), type(0), action).payload(), type(0), action);
      CodedFrame next = encoder.encode(source(WIDTH, HEIGHT, 1), type(1), action);
      try (var snapshot = decoder.save()) {
        for (int trial = 0; trial < 120; trial++) {
          var bytes = new byte[random.nextInt(3000)];
          random.nextBytes(bytes);
          // Runs of ones climb every ladder to its top.
          Arrays.fill(bytes, 0, trial % 3 == 0 ? bytes.length / 2 : 0, (byte) -1);
          try {
            decoder.decode(MemorySegment.ofArray(bytes), type(trial % 4), action);
          } catch (SluiceException e) {
            refused++;
            assertThat(samples(decoder.decode(next.payload(), type(1), action)))
                .isEqualTo(samples(next.picture()));
          }
          snapshot.restore();
        }
      }
    }
    assertThat(refused).isPositive();
  }

  @Test
  void aCodecOutlivesItsModel() {
    CodecModel model = model();
    try (var codec = model.open(FORMAT, 2)) {
      model.close();

      assertThat(encodeClip(codec).bytes).isNotEmpty();
    }
  }

  @Test
  void weightsThatAreNotFiniteAreRefused() {
    var tensors = new HashMap<>(LiteWeights.shipped(Arena.ofAuto()).tensors());
    float[] filter = tensors.get("filter").toFloats();
    filter[9] = Float.NaN;
    tensors.get("filter").data().copyFrom(Tensor.of(filter, filter.length).data());

    assertThatThrownBy(() -> new LiteModel(LiteWeights.of(LiteWeights.VERSION, tensors), "plain"))
        .isInstanceOf(SluiceException.class)
        .hasMessageContaining("'filter' holds a value that is not finite");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "80", "0201", "ffffffffff0000"})
  void aSubstreamThatReachesPastItsPayloadIsDamage(String hex) {
    try (var decoder = open(1024, 512, 1)) {
      var payload = MemorySegment.ofArray(HexFormat.of().parseHex(hex));
      assertThatThrownBy(() -> decoder.decode(payload, type(0), new Action(100, 1)))
          .isInstanceOf(SluiceException.class)
          .hasMessageContaining("longer than its payload");
    }
  }

  private static double ctuError(Frame source, Frame shown, int ctu) {
    double sum = 0;
    for (int y = 0; y < 64; y++) {
      for (int x = 64 * ctu; x < 64 * ctu + 64; x++) {
        int wanted = Byte.toUnsignedInt(source.y().row(y).get(JAVA_BYTE, x));
        sum += Math.pow(wanted - Byte.toUnsignedInt(shown.y().row(y).get(JAVA_BYTE, x)), 2);
      }
    }
    return sum;
  }

  private record Clip(byte[] bytes, double loss) {}

  private Clip encodeClip(Codec codec) {
    var bytes = new ByteArrayOutputStream();
    double loss = 0;
    for (int index = 0; index < 6; index++) {
      var action = new Action(500, index == 4 ? 0.9 : 1);
      CodedFrame coded = codec.encode(source(WIDTH, HEIGHT, index), type(index), action);
      bytes.writeBytes(coded.payload().toArray(JAVA_BYTE));
      var error = coded.distortion();
      loss +=
          8.0 * coded.payload().byteSize() / FORMAT.pixels()
              + action.lambda() * (error.mseY() + error.mseU() + error.mseV()) / 255 / 255;
    }
    return new Clip(bytes.toByteArray(), loss);
  }

  private double lossWithout(String network) {
    var tensors = new HashMap<>(LiteWeights.shipped(Arena.ofAuto()).tensors());
    tensors.remove(network);
    try (var model =
            new LiteModel(LiteWeights.of(LiteWeights.VERSION, tensors), LiteProvider.kernelPath());
        var codec = model.open(FORMAT, 1)) {
      return encodeClip(codec).loss;
    }
  }

  private static Frame painted(IntBinaryOperator scene) {
    Frame frame = Frame.allocate(Arena.ofAuto(), 96, 72);
    for (var plane : List.of(frame.y(), frame.u(), frame.v())) {
      for (int y = 0; y < plane.height(); y++) {
        for (int x = 0; x < plane.width(); x++) {
          plane.row(y).set(JAVA_BYTE, x, (byte) scene.applyAsInt(x, y));
        }
      }
    }
    return frame;
  }
}
