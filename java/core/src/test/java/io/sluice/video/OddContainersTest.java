package io.sluice.video;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OddContainersTest extends Containers {
  @Test
  void aListIsFollowedOnlyUnderItsOwnExtensionAndAMissingEntryIsACut() throws IOException {
    convert(source, "-qp 0", "private.mp4");
    String list = "ffconcat version 1.0\nfile private.mp4\n";
    Path upload = Files.writeString(folder.resolve("upload.mp4"), list);
    Path broken = Files.writeString(folder.resolve("broken.ffconcat"), list + "file gone.mp4\n");

    assertThatThrownBy(() -> VideoReader.open(upload)).hasMessageContaining("list of other files");
    assertThatThrownBy(() -> VideoReader.open(broken)).hasMessageContaining("cut off");
    assertThat(Samples.read(Files.writeString(folder.resolve("own.ffconcat"), list)).frames())
        .hasSameSizeAs(FRAMES);
  }

  @ParameterizedTest
  @CsvSource({
    "'-metadata comment=x\n[error]\tTruncating\tpacket\nPacket\tcorrupt', comment.mkv",
    "-c:v libx264 -f lavfi -i sine=d=0.4 -ar 24000 -f psp, box.mp4",
    "-bsf:v h264_metadata=matrix_coefficients=10, matrix.mp4"
  })
  void aWholeFileIsReadWithNoFalseWarning(String options, String name) throws IOException {
    for (var read : readBothWays(convert(source, options.replace("-c:v libx264 ", ""), name))) {
      assertThat(read.frames()).hasSameSizeAs(FRAMES);
      assertThat(read.notices().lines()).allMatch(line -> line.contains("only its frames"));
    }
  }

  @Test
  void theMovingTrackIsReadUnlessAnotherIsNamed() throws IOException {
    Path file = make("-f lavfi -i color=s=16x16:d=0.04 -i " + source + " -map 0 -map 1", "two.mkv");

    assertThat(Samples.read(file).frames()).hasSameSizeAs(FRAMES);
    assertThat(Samples.read(VideoReader.open(file, ReadOptions.DEFAULT.withTrack(0))).frames())
        .hasSize(1);
    assertThatThrownBy(() -> VideoReader.open(file, ReadOptions.DEFAULT.withTrack(2)))
        .hasMessageContaining("no video track 2");
  }

  @Test
  void aWiderShapeAtOneSizeGetsBars() throws IOException {
    String white = "-f lavfi -i color=white:64x48:d=0.2 -c:v mpeg2video -q:v 1 -aspect ";
    var read =
        Samples.read(joined("both.ts", make(white + "4:3", "a.ts"), make(white + "16:9", "b.ts")));

    assertThat(read.notices()).contains("at frame 5", "bars");
    assertThat(List.of(read.frames().getFirst()[32] & 0xff, read.frames().getLast()[32] & 0xff))
        .containsExactly(235, 16);
  }

  @Test
  void theCleanApertureIsWhatIsShown() throws IOException {
    byte[] bytes =
        Files.readAllBytes(
            convert(source, "-c:v libx264 -qp 0 -write_btrt 1 -f mov -vf setsar=1", "whole.mov"));
    String text = new String(bytes, StandardCharsets.ISO_8859_1);
    int at = text.lastIndexOf("avcC") - 4;
    var file =
        ByteBuffer.allocate(bytes.length + 40).put(bytes, 0, at).putInt(40).putInt(0x636C6170);
    IntStream.of(32, 1, 16, 1, 4, 1, 0, 1).forEach(file::putInt);
    file.put(bytes, at, bytes.length - at);
    Stream.of("moov", "trak", "mdia", "minf", "stbl", "stsd", "avc1")
        .map(box -> text.lastIndexOf(box, at) - 4)
        .forEach(size -> file.putInt(size, file.getInt(size) + 40));

    var read = Samples.read(Files.write(folder.resolve("cropped.mov"), file.array()));

    assertThat(List.of(read.format().width(), read.format().height())).containsExactly(32, 16);
    assertThat(read.frames().getFirst()[0]).isEqualTo(FRAMES.getFirst()[8 * 48 + 12]);
  }

  @Test
  void filmWithPulldownFlagsIsProgressiveAtItsOwnRate() throws IOException {
    byte[] bytes =
        Files.readAllBytes(
            convert(
                source,
                "-vf setpts=N/29.97/TB -r 30000/1001 -flags +ildct -c:v mpeg2video",
                "plain.m2v"));
    // In each picture's coding extension: which field is first, whether it repeats, and that it is
    // film.
    int picture = 0;
    for (int i = 0; i + 9 < bytes.length; i++) {
      if (ByteBuffer.wrap(bytes).getInt(i) == 0x1B5 && (bytes[i + 4] & 0xF0) == 0x80) {
        bytes[i + 7] = (byte) (bytes[i + 7] & 0x7D | new int[] {0x82, 0, 2, 0x80}[picture++ % 4]);
        bytes[i + 8] |= (byte) 0x80;
      }
    }

    for (var read : readBothWays(Files.write(folder.resolve("film.m2v"), bytes))) {
      assertThat(read.frames()).hasSameSizeAs(FRAMES);
      assertThat(List.of(read.format().frameRate(), read.tags().isInterlaced()))
          .isEqualTo(List.of(new Ratio(24_000, 1001), false));
    }
  }
}
