package io.sluice.codec.paper;

import static io.sluice.codec.FrameType.INTRA;
import static io.sluice.codec.FrameType.PREDICTED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.offset;

import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.codec.Action;
import io.sluice.codec.CodedFrame;
import io.sluice.testing.Seeded;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What needs a codec that really carries a picture. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class PaperCodecTest {
  private final Map<Architecture, PaperModel> models = new EnumMap<>(Architecture.class);
  private final Arena arena = Arena.ofAuto();

  @AfterAll
  void closeModels() {
    models.values().forEach(PaperModel::close);
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"SLIM_DVC", "SLIM_DCVC"})
  void rateAndQualityRiseWithLambda(Architecture architecture) {
    assertRises(architecture, Convention.STRETCHED, 16);
    assertRises(architecture, Convention.KEPT, 24);
  }

  private void assertRises(Architecture architecture, Convention levels, int spareBits) {
    var range = architecture.lambdaRange();
    long bytes = 0;
    double psnr = 0;
    for (double lambda :
        new double[] {range.min(), Math.sqrt(range.min() * range.max()), range.max()}) {
      try (var codec = model(architecture).open(format(96, 64), 1, levels)) {
        var action = new Action(lambda, 1);
        codec.encode(PassThrough.picture(96, 64, 0, arena), INTRA, action);
        CodedFrame coded = codec.encode(PassThrough.picture(96, 64, 1, arena), PREDICTED, action);
        assertThat(coded.payload().byteSize()).isGreaterThan(bytes);
        assertThat(coded.distortion().psnrY()).isGreaterThan(psnr + 1);
        bytes = coded.payload().byteSize();
        psnr = coded.distortion().psnrY();
        assertThat(8.0 * bytes)
            .isCloseTo(codec.networkBits(), offset(0.01 * 8 * bytes + spareBits));
      }
    }
    assertThat(psnr).isGreaterThan(35);
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"SLIM_DVC", "SLIM_DCVC"})
  void aSmallerScaleCostsLessAndKeepsThePictureInPlace(Architecture architecture) {
    Frame large = Frame.allocate(arena, 128, 64);
    Seeded.paint(large.y(), 0, (x, y) -> 60 + 30 * (x / 32) + 40 * (y / 32));
    large.u().samples().fill((byte) 128);
    large.v().samples().fill((byte) 128);
    double lambda = architecture.lambdaRange().max();
    try (var codec = model(architecture).open(format(128, 64), 1)) {
      codec.encode(large, INTRA, new Action(lambda, 1));
      long fullSize;
      try (var before = codec.save()) {
        fullSize = codec.encode(large, PREDICTED, new Action(lambda, 1)).payload().byteSize();
        before.restore();
      }
      CodedFrame small = codec.encode(large, PREDICTED, new Action(lambda, 0.5));
      assertThat(small.payload().byteSize()).isLessThan(fullSize);
      assertThat(small.distortion().psnrY()).isGreaterThan(25);
    }
  }

  @Test
  void anRgbCodecKeepsColoursUnderEveryMatrixAndRange() {
    for (Matrix matrix : List.of(Matrix.UNSPECIFIED, Matrix.BT601, Matrix.BT709, Matrix.BT2020)) {
      for (Range range : Range.values()) {
        assertThat(errorOnFlatColour(matrix, range, 110, 100, 170)).isLessThan(30);
      }
    }
  }

  @Test
  void withStretchedLevelsAnRgbCodecUsesTheMatrixAndRangeOfTheVideo() {
    var levels = Convention.STRETCHED;
    assertThat(errorOnFlatColour(levels, Matrix.BT709, Range.LIMITED, 173, 42, 26)).isLessThan(16);
    assertThat(errorOnFlatColour(levels, Matrix.BT601, Range.LIMITED, 173, 42, 26))
        .isGreaterThan(100);
    assertThat(errorOnFlatColour(levels, Matrix.BT709, Range.FULL, 0, 128, 128)).isLessThan(16);
    assertThat(errorOnFlatColour(levels, Matrix.BT709, Range.LIMITED, 0, 128, 128))
        .isGreaterThan(100);
  }

  @Test
  void anRgbCodecUsesTheMatrixOfTheVideoAndKeepsWhatLiesBeyondBlackAndWhite() {
    // This green is inside BT.709's cube, and far outside BT.601's, which clips it.
    assertThat(errorOnFlatColour(Matrix.BT709, Range.FULL, 182, 30, 12)).isLessThan(30);
    assertThat(errorOnFlatColour(Matrix.BT601, Range.FULL, 182, 30, 12)).isGreaterThan(100);
    assertThat(errorOnFlatColour(Matrix.BT709, Range.LIMITED, 0, 128, 128)).isLessThan(30);
    assertThat(errorOnFlatColour(Matrix.BT709, Range.LIMITED, 250, 128, 128)).isLessThan(30);
  }

  @ParameterizedTest
  @EnumSource(names = {"DVC", "DCVC_DC"})
  void aDecoderTellsTheConventionsApart(Architecture architecture) {
    var action = new Action(512, 1);
    var pictures = new HashSet<ByteBuffer>();
    try (var decoder = model(architecture).open(format(64, 64), 1)) {
      for (Convention levels : Convention.values()) {
        try (var encoder = model(architecture).open(format(64, 64), 1, levels)) {
          for (var type : List.of(INTRA, PREDICTED)) {
            Frame source = PassThrough.picture(64, 64, type.ordinal(), arena);
            CodedFrame coded = encoder.encode(source, type, action);
            byte[] shown = Seeded.bytes(decoder.decode(coded.payload(), type, action));
            assertThat(shown).isEqualTo(Seeded.bytes(coded.picture()));
            pictures.add(ByteBuffer.wrap(shown));
          }
        }
      }
    }
    assertThat(pictures).hasSizeGreaterThan(2);
  }

  @Test
  void upstreamGivesDcvcFfmpegsRgbWhateverTheVideosTags() {
    assertThat(errorOnFlatColour(Convention.UPSTREAM, Matrix.BT709, Range.LIMITED, 173, 42, 26))
        .isGreaterThan(100);
    assertThat(errorOnFlatColour(Convention.UPSTREAM, Matrix.BT709, Range.FULL, 0, 128, 128))
        .isGreaterThan(100);

    Frame grey = Frame.allocate(arena, 16, 16);
    grey.planes().forEach(plane -> plane.fill(128));
    try (var codec = model(Architecture.DCVC).open(format(16, 16), 1, Convention.UPSTREAM)) {
      codec.encode(grey, INTRA, new Action(2048, 1));
      grey.y().fill(138);
      // ffmpeg makes 130 of the first grey, and 142 of the second.
      assertThat(codec.networkPsnr(grey)).isCloseTo(20 * Math.log10(255 / 12.0), offset(1e-3));
    }
  }

  @Test
  void dcvcRtCountsItsFramesFromTheStartOfTheVideoAndADecoderCanJoinAtAnyGop() {
    var action = new Action(30, 1);
    Frame source = PassThrough.picture(96, 64, 0, arena);
    var bytes = new long[8];
    try (var encoder = model(Architecture.DCVC_RT).open(format(96, 64), 1);
        var late = model(Architecture.DCVC_RT).open(format(96, 64), 1)) {
      for (int frame = 0; frame < bytes.length; frame++) {
        var type = frame % 4 == 0 ? INTRA : PREDICTED;
        CodedFrame coded = encoder.encode(source, type, action);
        bytes[frame] = coded.payload().byteSize();
        if (frame >= 4) {
          assertThat(Seeded.bytes(late.decode(coded.payload(), type, action)))
              .isEqualTo(Seeded.bytes(coded.picture()));
        }
      }
    }

    // Frame 1 has an index 8 higher, and frames 3 and 5 one 4 higher.
    assertThat(bytes[5]).isEqualTo(bytes[3]).isLessThan(bytes[1]);
  }

  @Test
  void onlyTheSlimCodecsAskForACascadeAndNoneScalesBeforeLambdaRunsOut() {
    for (Architecture architecture :
        EnumSet.complementOf(EnumSet.of(Architecture.SLIM_DVC, Architecture.SLIM_DCVC))) {
      var hints = model(architecture).rateHints();
      assertThat(hints.cascade()).containsOnly(0.0);
      assertThat(hints.scalingLambda()).isEqualTo(hints.lambdaRange().min());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"agent", "r-lambda", "cascade", "pid", "li", "chen"})
  void aControllerDrivesTheCodecToAStreamThatDecodes(String controller) {
    var stream = new ByteArrayOutputStream();
    var pictures = new ArrayList<byte[]>();
    PaperModel model = model(Architecture.DVC);
    var builder = Encoder.builder(format(64, 64)).model(model).controller(controller).threads(1);
    builder.onWarning(_ -> {}).preview(sink -> sink.accept(PassThrough.picture(64, 64, 0, arena)));
    try (var encoder = builder.bitsPerPixel(3).frameCount(4).open(stream)) {
      for (int time = 0; time < 4; time++) {
        pictures.add(
            Seeded.bytes(encoder.encode(PassThrough.picture(64, 64, time, arena)).picture()));
      }
    }
    var decoded = new ArrayList<byte[]>();
    try (var decoder =
        Decoder.builder().model(model).open(new ByteArrayInputStream(stream.toByteArray()), "it")) {
      decoder.forEach(frame -> decoded.add(Seeded.bytes(frame.picture())));
    }
    assertThat(decoded).containsExactlyElementsOf(pictures);
  }

  private double errorOnFlatColour(Matrix matrix, Range range, int y, int u, int v) {
    return errorOnFlatColour(Convention.KEPT, matrix, range, y, u, v);
  }

  private double errorOnFlatColour(
      Convention levels, Matrix matrix, Range range, int y, int u, int v) {
    var format =
        VideoFormat.of(16, 16, new Ratio(30, 1))
            .withSamples(range, matrix, VideoFormat.Siting.CENTER);
    Frame frame = Frame.allocate(arena, 16, 16);
    frame.y().samples().fill((byte) y);
    frame.u().samples().fill((byte) u);
    frame.v().samples().fill((byte) v);
    try (var codec = model(Architecture.DCVC).open(format, 1, levels)) {
      codec.encode(frame, INTRA, new Action(2048, 1));
      var error = codec.encode(frame, PREDICTED, new Action(2048, 1)).distortion();
      return Math.max(error.mseY(), Math.max(error.mseU(), error.mseV()));
    }
  }

  private PaperModel model(Architecture architecture) {
    return models.computeIfAbsent(
        architecture,
        _ -> {
          try (var scratch = Arena.ofConfined()) {
            return Seeded.model(PassThrough.parameters(architecture, scratch), "cpu");
          }
        });
  }

  private static VideoFormat format(int width, int height) {
    return VideoFormat.of(width, height, new Ratio(30, 1));
  }
}
