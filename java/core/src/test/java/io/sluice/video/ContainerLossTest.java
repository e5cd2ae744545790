package io.sluice.video;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ContainerLossTest extends Containers {
  private Path cut(Path whole) throws IOException {
    byte[] bytes = Files.readAllBytes(whole);
    return Files.write(
        folder.resolve("cut-" + whole.getFileName()),
        Arrays.copyOf(bytes, bytes.length * 2 / 3 | 1));
  }

  private Path longClip(String options, String name) throws IOException {
    return make("-f lavfi -i testsrc2=s=128x96:d=2 -g 10 " + options, name);
  }

  @ParameterizedTest
  @CsvSource({
    "-movflags faststart, x.mp4",
    "-movflags frag_keyframe+empty_moov, x.mp4",
    "-an, x.mkv",
    "-an, x.avi",
    "-an, x.flv",
    "-an, x.wmv",
    "-an, x.ts",
    "-an, x.m2ts",
    "-an, x.mpg",
    "-an, x.mxf",
    "-c:v libvpx, x.ivf",
    "-c:v libvpx, x.ogv"
  })
  void aCutContainerIsRefusedAndAWholeOneIsNot(String options, String name) throws IOException {
    var whole = longClip(options, name);
    for (var read : readBothWays(whole)) {
      assertThat(read.frames()).hasSize(50);
      assertThat(read.notices()).isEmpty();
    }
    var path = cut(whole);
    assertThatThrownBy(() -> VideoReader.open(path))
        .isInstanceOf(SluiceException.class)
        .hasMessageContainingAll("is cut off near frame", "--frames");
    assertThatThrownBy(() -> readPiped(path)).hasMessageContaining("is cut off near frame");
    var start = VideoReader.open(path, ReadOptions.DEFAULT.withMaxFrames(5));
    assertThat(Samples.read(start).frames()).hasSize(5);
  }

  @ParameterizedTest
  @CsvSource({"x.nut", "x.gif", "x.h264"})
  void aCutThatCannotBeProvedIsAWarning(String name) throws IOException {
    var whole = longClip("", name);
    assertThat(Samples.read(whole).notices()).doesNotContain("cut");
    assertThat(Samples.read(cut(whole)).notices()).contains("cut");
  }

  @Test
  void anIndexAtTheEndIsReadFromAPipeAndMissedInACutFile() throws IOException {
    var path = make("-f lavfi -i testsrc2=s=320x240:d=2 -qp 0", "large.mp4");
    assertThat(Files.size(path)).isGreaterThan(1 << 17);
    assertThat(readPiped(path).frames()).containsExactlyElementsOf(Samples.read(path).frames());
    assertThatThrownBy(() -> readPiped(cut(path)))
        .hasMessageContaining("is cut")
        .hasMessageNotContaining("raw YUV");
  }

  @ParameterizedTest
  @CsvSource({
    "-c:v qtrle, x.mov",
    "-c:v ffv1 -pix_fmt yuva420p, x.mkv",
    "-c:v libvpx-vp9 -lossless 1 -pix_fmt yuva420p, x.webm",
    "-strict -1 -pix_fmt yuva444p, x.y4m",
    "-frames:v 1, x.png",
    "-f apng, animated.png"
  })
  void transparencyIsBlendedOverBlack(String options, String name) throws IOException {
    var steps = "color=s=48x16:d=0.12,format=rgba,geq=r=255:g=255:b=255:a=127.5*trunc(X/16)";
    var read = Samples.read(make("-f lavfi -i " + steps + " " + options, name));
    assertThat(read.notices()).contains("blended over black");
    assertThat(read.frames()).hasSize(name.equals("x.png") ? 1 : 3);
    byte[] frame = read.frames().getFirst();
    assertThat(frame[8] & 0xff).isEqualTo(16);
    assertThat(frame[24] & 0xff).isBetween(124, 127);
    assertThat(frame[40] & 0xff).isEqualTo(235);
  }

  @ParameterizedTest
  @CsvSource({"64x32, 32x64, 10, 16", "64x32, 128x16, 32, 2", "65x33, 32x64, 10, 16"})
  void anotherShapeIsFittedBetweenBars(String first, String second, int barX, int barY)
      throws IOException {
    var options =
        "-f lavfi -i color=white:d=0.2,scale=%s,setsar=1 -c:v libx264 -qp 0 -pix_fmt yuv444p";
    var path =
        joined(
            "turns.ts",
            make(options.formatted(first), "a.ts"),
            make(options.formatted(second), "b.ts"));
    for (var read : readBothWays(path)) {
      int width = read.format().width();
      assertThat(read.notices())
          .contains("at frame 5 the size changes from " + first + " to " + second, "bars");
      assertThat(read.frames()).hasSize(10);
      int bar = barX + barY * width;
      assertThat(read.frames().get(4)[bar] & 0xff).isEqualTo(235);
      assertThat(read.frames().get(5)[bar] & 0xff).isEqualTo(16);
      assertThat(read.frames().get(5)[16 * width + 32] & 0xff).isEqualTo(235);
    }
  }
}
