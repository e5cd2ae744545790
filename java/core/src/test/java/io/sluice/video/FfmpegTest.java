package io.sluice.video;

import static io.sluice.video.Samples.SMALL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.sluice.SluiceException;
import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FfmpegTest {
  private static final List<byte[]> FRAMES = Samples.frames(SMALL, 12);

  @TempDir Path folder;
  private Path source;

  @BeforeAll
  static void needFfmpeg() {
    assumeTrue(
        Stream.of(System.getenv("PATH").split(":", -1))
            .anyMatch(place -> Files.isExecutable(Path.of(place, "ffmpeg"))),
        "ffmpeg is not installed");
  }

  @BeforeEach
  void writeSource() {
    source = Samples.write(folder.resolve("source.y4m"), SMALL, FRAMES.size());
  }

  private Path convert(Path input, String options, String name) throws IOException {
    var output = folder.resolve(name);
    var arguments = new ArrayList<>(List.of("-nostdin", "-i", Ffmpeg.url(input)));
    arguments.addAll(List.of(options.split(" ", -1)));
    arguments.add(Ffmpeg.url(output));
    try (var run = Ffmpeg.start("ffmpeg", arguments)) {
      assertThat(run.succeeded()).as(run::complaint).isTrue();
    }
    return output;
  }

  @ParameterizedTest
  @ValueSource(strings = {"-y a b.MP4", "concat:a|b 50%d.mkv", "pipe:0'\".mov"})
  void aNameIsOnlyANameInBothDirections(String name) {
    var read = Samples.read(Samples.write(folder.resolve(name), SMALL, FRAMES.size()));
    assertThat(Samples.worstError(read.frames(), FRAMES)).isLessThan(3);
    assertThat(read.promised()).isEqualTo(FRAMES.size());
    assertThat(read.format().frameRate()).isEqualTo(SMALL.frameRate());
    assertThat(read.notices()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"odd.mp4", "odd.webm"})
  void anOddSizeTheRateTheRangeAndTheMatrixSurviveAContainer(String name) {
    var format =
        new VideoFormat(
            47, 31, new Ratio(30000, 1001), new Ratio(1, 1), Range.FULL, Matrix.BT709, Siting.LEFT);
    var read = Samples.read(Samples.write(folder.resolve(name), format, 6));
    assertThat(read.format()).usingRecursiveComparison().ignoringFields("siting").isEqualTo(format);
    assertThat(Samples.worstError(read.frames(), Samples.frames(format, 6))).isLessThan(3);
  }

  @Test
  void framesAreExactAndDroppedAudioIsMentioned() throws IOException {
    var read = Samples.read(convert(source, "-f lavfi -i sine=d=1 -qp 0", "sound.mkv"));
    assertThat(read.frames()).containsExactlyElementsOf(FRAMES);
    assertThat(read.notices()).contains("audio track is dropped");
  }

  @Test
  void aTransportStreamIsOneTrack() throws IOException {
    var read = Samples.read(convert(source, "-c:v libx264 -qp 0", "broadcast.ts"));
    assertThat(read.frames()).containsExactlyElementsOf(FRAMES);
    assertThat(read.notices()).isEmpty();
  }

  @Test
  void aRotatedClipComesUpright() throws IOException {
    byte[] bytes = Files.readAllBytes(convert(source, "-qp 0", "phone.mov"));
    // The track header's matrix, set as a phone that is held upright sets it.
    int matrix = new String(bytes, StandardCharsets.ISO_8859_1).lastIndexOf("tkhd") + 44;
    ByteBuffer.wrap(bytes, matrix, 20)
        .putInt(0)
        .putInt(1 << 16)
        .putInt(0)
        .putInt(-1 << 16)
        .putInt(0);
    var read = Samples.read(Files.write(folder.resolve("phone.mov"), bytes));
    assertThat(List.of(read.format().width(), read.format().height())).containsExactly(32, 48);
    assertThat(read.frames().getFirst()[31]).isEqualTo(FRAMES.getFirst()[0]);
    assertThat(read.notices()).contains("rotated");
  }

  @Test
  void aPauseInAVariableRateClipKeepsItsLength() throws IOException {
    var path = convert(source, "-vf setpts=PTS+gte(N\\,6)*10 -vsync vfr -qp 0", "screen.mkv");
    var read = Samples.read(path);
    assertThat(read.notices()).contains("variable");
    assertThat(read.format().frameRate()).isEqualTo(SMALL.frameRate());
    assertThat(read.promised()).isEqualTo(22);
    assertThat(read.frames()).hasSize(22).containsSubsequence(FRAMES);

    var once = VideoReader.open(path, ReadOptions.DEFAULT.withFrameRate(new Ratio(10, 1)));
    assertThat(Samples.read(once).frames()).containsExactlyElementsOf(FRAMES);
  }

  @Test
  void jitterCostsNoFrame() {
    double[] seconds = {0, 0.05, 0.07, 0.13, 0.16};
    var timing = Timing.fit(seconds, Optional.of(new Ratio(600, 1)), Optional.empty(), _ -> {});
    assertThat(timing).isEqualTo(new Timing(new Ratio(25, 1), 5, false));
  }

  @Test
  void deepChromaIsConvertedAndSaysSo() throws IOException {
    var read = Samples.read(convert(source, "-pix_fmt yuv422p10le -c:v ffv1", "deep.mkv"));
    assertThat(read.notices()).contains("yuv422p10le is converted");
    assertThat(Samples.worstError(read.frames(), FRAMES)).isLessThan(1.5);
  }

  @Test
  void pngFramesAgreeWithFfmpegsConversion() throws IOException {
    var frames = Files.createDirectory(folder.resolve("frames"));
    var first = Samples.write(frames, SMALL, 1).resolve("im00001.png");
    var theirs = Samples.read(convert(first, "-pix_fmt yuv420p", "theirs.y4m"));
    assertThat(Samples.worstError(Samples.read(frames).frames(), theirs.frames())).isLessThan(1);
  }

  @Test
  void aContainerMayArriveOnAPipe() throws IOException {
    byte[] bytes = Files.readAllBytes(convert(source, "-qp 0", "piped.mkv"));
    assertThat(Samples.read(Samples.piped(bytes, ReadOptions.DEFAULT)).frames())
        .containsExactlyElementsOf(FRAMES);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-qp 0 cut.mp4", "-qp 0 -movflags faststart cut.mp4", "-qp 0 cut.mkv"})
  void aCutContainerIsRefused(String recipe) throws IOException {
    int split = recipe.lastIndexOf(' ');
    var path = convert(source, recipe.substring(0, split), recipe.substring(split + 1));
    byte[] whole = Files.readAllBytes(path);
    Files.write(path, Arrays.copyOf(whole, whole.length * 2 / 3));
    assertThatThrownBy(() -> VideoReader.open(path))
        .isInstanceOf(SluiceException.class)
        .hasMessageContaining("is cut");
  }

  @Test
  void textAndSoundAreNotVideo() throws IOException {
    var text = Files.writeString(folder.resolve("notes.txt"), "a line of text\n".repeat(500));
    var sound = convert(source, "-f lavfi -i sine=d=0.1", "sound.wav");
    for (var path : List.of(text, sound)) {
      assertThatThrownBy(() -> VideoReader.open(path)).hasMessageContaining("holds no video");
    }
  }

  @Test
  void noProcessAndNoFileOutliveAnEarlyEnd() throws IOException {
    var large = VideoFormat.of(320, 240, SMALL.frameRate());
    var path = Samples.write(folder.resolve("large.mkv"), large, 8);
    byte[] earlier = Files.readAllBytes(path);
    try (var reader = VideoReader.open(path, ReadOptions.DEFAULT.withReadAhead());
        var writer = VideoWriter.create(path, large)) {
      writer.write(reader.iterator().next());
      assertThat(ProcessHandle.current().children()).hasSize(2);
      writer.abort();
    }
    assertThat(ProcessHandle.current().children()).isEmpty();
    assertThat(Samples.namesIn(folder)).containsExactly("large.mkv", "source.y4m");
    assertThat(path).hasBinaryContent(earlier);
  }

  @Test
  void anExtensionThatFfmpegDoesNotKnowLeavesNothing() throws IOException {
    assertThatThrownBy(() -> Samples.write(folder.resolve("clip.unknown"), SMALL, 2))
        .isInstanceOf(SluiceException.class)
        .hasMessageContainingAll("clip.unknown", "output format");
    assertThat(Samples.namesIn(folder)).containsExactly("source.y4m");
  }
}
