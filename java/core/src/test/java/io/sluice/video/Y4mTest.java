package io.sluice.video;

import static io.sluice.video.Samples.SMALL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Pipe;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class Y4mTest {
  private static final String HEADER = "YUV4MPEG2 W48 H32 F25:1\n";
  private static final List<byte[]> FRAMES = Samples.frames(SMALL, 3);

  @TempDir Path folder;

  private Path file(byte[] content) throws IOException {
    return Files.write(folder.resolve("clip.y4m"), content);
  }

  @ParameterizedTest
  @CsvSource({
    "Ip A1:1 C420jpeg XYSCSS=420JPEG, CENTER",
    "Ip A0:0 C420mpeg2 XYSCSS=420MPEG2 XCOLORRANGE=LIMITED, LEFT",
    "I? C420paldv, TOP_LEFT",
    "C420, CENTER",
    "XYSCSS=420MPEG2, LEFT",
    "Xnote  Zunknown XLENGTH=9, CENTER"
  })
  void headersAsOtherProgramsWriteThemGiveTheSameFrames(String tags, Siting siting)
      throws IOException {
    var header = "YUV4MPEG2 H32 W48 F25:1 X" + "long".repeat(200) + " " + tags + "\n";
    var read = Samples.read(file(Samples.join(header, "FRAME Ip Xtime=1\n", FRAMES)));
    assertThat(read.frames()).containsExactlyElementsOf(FRAMES);
    assertThat(read.promised()).isEqualTo(3);
    assertThat(read.format().siting()).isEqualTo(siting);
    assertThat(read.notices()).isEmpty();
  }

  @Test
  void theWholeFormatSurvivesWritingAndReading() {
    var format =
        VideoFormat.of(5, 3, new Ratio(30000, 1001))
            .withPixelAspect(new Ratio(16, 11))
            .withSamples(Range.FULL, Matrix.BT709, Siting.LEFT);
    var read = Samples.read(Samples.write(folder.resolve("CLIP.Y4M"), format, 2));
    assertThat(read.format()).isEqualTo(format);
    assertThat(read.frames()).containsExactlyElementsOf(Samples.frames(format, 2));
  }

  /** A 3x3 picture whose planes are ramps, so that a misplaced sample shows. */
  @ParameterizedTest
  @CsvSource({
    "420p10,   10, 2, 2, 2, 0 8 16 24",
    "422,       8, 2, 3, 2, 8 16 32 40",
    "422p12,   12, 2, 3, 2, 8 16 32 40",
    "444,       8, 3, 3, 2, 16 28 52 64",
    "444p16,   16, 3, 3, 2, 16 28 52 64",
    "444alpha,  8, 3, 3, 3, 16 28 52 64",
    "411,       8, 1, 3, 2, 4 4 16 16",
    "mono,      8, 0, 0, 0, 128 128 128 128",
    "mono16,   16, 0, 0, 0, 128 128 128 128"
  })
  void otherLayoutsAreConvertedAndSaySo(
      String tag, int depth, int width, int height, int planes, String chroma) throws IOException {
    var picture = ByteBuffer.allocate(100).order(ByteOrder.LITTLE_ENDIAN);
    for (int plane = 0; plane <= planes; plane++) {
      for (int i = 0; i < (plane == 0 ? 9 : width * height); i++) {
        if (depth == 8) {
          picture.put((byte) (plane == 3 ? 255 : 8 * i));
        } else {
          picture.putShort((short) (8 * i << (depth - 8)));
        }
      }
    }
    byte[] stored = Arrays.copyOf(picture.array(), picture.position());
    var header = "YUV4MPEG2 W3 H3 F25:1 C" + tag + "\n";
    var read =
        Samples.read(
            VideoReader.open(
                file(Samples.join(header, "FRAME\n", List.of(stored, stored))),
                ReadOptions.DEFAULT.withEightBits()));

    assertThat(read.notices()).contains("converted to 8-bit 4:2:0");
    assertThat(read.frames()).hasSize(2);
    var samples = new StringBuilder();
    for (byte sample : read.frames().getLast()) {
      samples.append(sample & 0xff).append(' ');
    }
    assertThat(samples).hasToString("0 8 16 24 32 40 48 56 64 " + chroma + " " + chroma + " ");
  }

  @Test
  void interlacingAndAMissingFrameRateAreMentioned() throws IOException {
    var read = Samples.read(file(Samples.join("YUV4MPEG2 W48 H32 F0:0 It\n", "FRAME\n", FRAMES)));
    assertThat(read.notices()).contains("interlaced", "30 is assumed");
  }

  @ParameterizedTest
  @CsvSource({
    "W48 F25:1, no H tag",
    "W0 H32, cannot be 0x32",
    "W-48 H32, cannot be -48x32",
    "W99999999999 H32, W99999999999 is not a whole number",
    "W16385 H32, past the limit",
    "W16384 H16384, past the limit",
    "W48 H32 Crgb, no known colour space",
    "W48 H32 F29.97, not a ratio",
    "W23 H32 C420p10, a byte short at odd widths",
    "W48 H30, frame 1 does not start with FRAME"
  })
  void aWrongHeaderIsNamed(String tags, String message) throws IOException {
    var path = file(Samples.join("YUV4MPEG2 " + tags + "\n", "FRAME\n", FRAMES));
    assertThatThrownBy(() -> VideoReader.open(path))
        .isInstanceOf(SluiceException.class)
        .hasMessageContainingAll("clip.y4m: ", message);
  }

  @Test
  void anEndlessHeaderIsRefusedAtTheLimit() {
    var bytes = Samples.join("YUV4MPEG2 X" + "x".repeat(70_000), "", List.of());
    assertThatThrownBy(() -> Samples.piped(bytes, ReadOptions.DEFAULT))
        .hasMessageContaining("past the limit of 65,536 bytes");
  }

  @Test
  void aCutFileIsRefusedAtOnceUnlessItsWholeFramesAreAskedFor() throws IOException {
    byte[] whole = Samples.join(HEADER, "FRAME\n", FRAMES);
    var path = file(Arrays.copyOf(whole, whole.length - 1280));
    assertThatThrownBy(() -> VideoReader.open(path))
        .hasMessageContainingAll("frame 2 ends after 1,024 of 2,304 bytes", "--frames 2");
    assertThat(Samples.read(VideoReader.open(path, ReadOptions.DEFAULT.withMaxFrames(2))).frames())
        .containsExactlyElementsOf(FRAMES.subList(0, 2));
  }

  @Test
  void aPipeThatIsCutAnywhereInAFrameFails() {
    byte[] whole = Samples.join(HEADER, "FRAME\n", FRAMES);
    for (int missing : new int[] {1, 2304, 2305, 2309}) {
      var cut = Arrays.copyOf(whole, whole.length - missing);
      assertThatThrownBy(
              () -> Samples.read(Samples.piped(cut, ReadOptions.DEFAULT.withReadAhead())))
          .hasMessageContaining("pipe: frame 2 ends");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRangeOfFramesIsTheSameFromAFileAndAPipe(boolean ahead) throws IOException {
    byte[] bytes = Samples.join(HEADER, "FRAME Xa\n", FRAMES);
    var range = ReadOptions.DEFAULT.withFirstFrame(1).withMaxFrames(1);
    var options = ahead ? range.withReadAhead() : range;
    for (var reader :
        List.of(VideoReader.open(file(bytes), options), Samples.piped(bytes, options))) {
      var read = Samples.read(reader);
      assertThat(read.frames()).containsExactly(FRAMES.get(1));
      assertThat(read.promised()).isEqualTo(1);
    }
  }

  @Test
  void aFrameWithPaddedRowsIsFilledRowByRow() {
    try (var arena = Arena.ofConfined();
        var reader = Samples.piped(Samples.join(HEADER, "FRAME\n", FRAMES), ReadOptions.DEFAULT)) {
      var frame =
          new Frame(
              new Plane(arena.allocate(64 * 32), 48, 32, 64),
              new Plane(arena.allocate(32 * 16), 24, 16, 32),
              new Plane(arena.allocate(32 * 16), 24, 16, 32));
      assertThat(reader.read(frame)).isTrue();
      assertThat(Samples.bytes(frame)).isEqualTo(FRAMES.getFirst());
    }
  }

  @Test
  @Timeout(60)
  void aLiveFrameArrivesWithoutTheNextAndClosingEndsTheWait() throws IOException {
    var pipe = Pipe.open();
    try (var camera = pipe.sink()) {
      camera.write(ByteBuffer.wrap(Samples.join(HEADER, "FRAME\n", FRAMES.subList(0, 1))));
      var reader = VideoReader.open(pipe.source(), "camera", ReadOptions.DEFAULT.withReadAhead());
      var frame = reader.iterator().next();
      assertThat(Samples.bytes(frame)).isEqualTo(FRAMES.getFirst());
      assertThat(reader.frameCount()).isEmpty();

      reader.close();
      assertThatThrownBy(() -> Samples.bytes(frame)).isInstanceOf(IllegalStateException.class);
      assertThatThrownBy(() -> reader.iterator().next()).isInstanceOf(IllegalStateException.class);
    }
  }
}
