package io.sluice.video;

import static io.sluice.video.Samples.SMALL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FfmpegTest extends Containers {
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
        VideoFormat.of(47, 31, new Ratio(30000, 1001))
            .withPixelAspect(new Ratio(1, 1))
            .withSamples(Range.FULL, Matrix.BT709, Siting.LEFT);
    var read = Samples.read(Samples.write(folder.resolve(name), format, 6));
    assertThat(read.format()).usingRecursiveComparison().ignoringFields("siting").isEqualTo(format);
    assertThat(Samples.worstError(read.frames(), Samples.frames(format, 6))).isLessThan(3);
  }

  @Test
  void framesAreExactAndDroppedAudioIsMentioned() throws IOException {
    var read = Samples.read(convert(source, "-f lavfi -i sine=d=1 -qp 0", "sound.mkv"));
    assertThat(read.frames()).containsExactlyElementsOf(FRAMES);
    assertThat(read.notices()).contains("audio or subtitle track is dropped");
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
  void deepChromaIsConvertedAndSaysSo() throws IOException {
    var read =
        Samples.read(
            VideoReader.open(
                convert(source, "-pix_fmt yuv422p10le -c:v ffv1", "deep.mkv"),
                ReadOptions.DEFAULT.withEightBits()));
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
      assertThat(ProcessHandle.current().children()).isNotEmpty();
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
