package io.sluice.video;

import static io.sluice.video.Samples.SMALL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;
import io.sluice.video.files.Clips;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PngTest {
  @TempDir Path folder;

  private void grey(String name, int width, int level) throws IOException {
    var image = new BufferedImage(width, 1, BufferedImage.TYPE_BYTE_GRAY);
    image.getRaster().setSample(0, 0, 0, level);
    ImageIO.write(image, "png", folder.resolve(name).toFile());
  }

  @Test
  void framesAreReadInNumericOrderAndGreyIsNotBrightened() throws IOException {
    grey("im10.PNG", 1, 255);
    grey("im9.png", 1, 128);
    grey("im8.png", 1, 0);
    Files.writeString(folder.resolve("._im8.png"), "left by macOS");
    Files.writeString(folder.resolve("notes.txt"), "not a frame");
    var read = Samples.read(folder);
    assertThat(read.frames().stream().map(frame -> frame[0] & 0xff)).containsExactly(16, 126, 235);
    assertThat(read.notices()).contains("RGB is converted").doesNotContain("missing");
  }

  @Test
  void aGapInTheNumbersIsMentioned() throws IOException {
    grey("1.png", 1, 0);
    grey("3.png", 1, 0);
    assertThat(Samples.read(folder).notices()).contains("frame number 2 is missing");
  }

  @ParameterizedTest
  @CsvSource({
    "im2.png, 2, 'im2.png cannot be a frame: it is 2x1, and the first frame is 1x1'",
    "other2.png, 1, not of one series",
    "im01.png, 1, have the same number"
  })
  void filesThatAreNotOneClipAreRefused(String name, int width, String message) throws IOException {
    grey("im1.png", 1, 0);
    grey(name, width, 0);
    assertThatThrownBy(() -> Samples.read(folder)).hasMessageContaining(message);
  }

  @Test
  void aCutOrOversizedPictureIsNamed() throws IOException {
    grey("im1.png", 16_385, 0);
    assertThatThrownBy(() -> Samples.read(folder)).hasMessageContainingAll("im1.png", "limit");
    var file = Samples.write(folder.resolve("im1.png"), SMALL, 1);
    Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 200));
    assertThatThrownBy(() -> Samples.read(folder)).hasMessageContaining("im1.png cannot be");
  }

  @Test
  void aPngInNarrowRangeHasItsWhiteAt235() throws IOException {
    var image = new BufferedImage(2, 2, BufferedImage.TYPE_INT_RGB);
    image.setRGB(0, 0, 2, 2, new int[] {0xEBEBEB, 0x101010, 0xEBEBEB, 0x101010}, 0, 2);
    var png = new ByteArrayOutputStream();
    ImageIO.write(image, "png", png);
    byte[] bytes = png.toByteArray();
    byte[] tagged =
        ByteBuffer.allocate(bytes.length + 16)
            .put(bytes, 0, 33)
            .put(HexFormat.of().parseHex("00000004634943500101000000000000"))
            .put(bytes, 33, bytes.length - 33)
            .array();

    assertThat(Samples.read(Files.write(folder.resolve("narrow.png"), tagged)).frames().getFirst())
        .startsWith(235, 16);
  }

  /** The expected values are those of 100% red in each standard's colour bars. */
  @ParameterizedTest
  @CsvSource({"6, LIMITED, 81, 90, 240", "1, LIMITED, 63, 102, 240", "6, FULL, 76, 85, 255"})
  void redHasTheStandardsValuesAndComesBack(int matrix, Range range, int y, int u, int v) {
    var one = new Ratio(1, 1);
    var format = VideoFormat.of(1, 1, one).withSamples(range, new Matrix(matrix), Siting.CENTER);
    for (int type : List.of(BufferedImage.TYPE_3BYTE_BGR, BufferedImage.TYPE_USHORT_565_RGB)) {
      var image = new BufferedImage(1, 1, type);
      image.setRGB(0, 0, 0xff0000);
      var frame = Frame.allocate(Arena.ofAuto(), 1, 1);
      Images.toFrame(image, format, frame);
      assertThat(Samples.bytes(frame)).containsExactly(y, u, v);
      int back = Images.toImage(frame, format).getRGB(0, 0);
      assertThat(back >> 16 & 0xff).isGreaterThan(252);
      assertThat(back & 0xfcfc).isZero();
    }
  }

  @Test
  void writtenFramesComeBackAndLeaveTheTailOfALongerEarlierOutput() throws IOException {
    var odd = VideoFormat.of(47, 31, SMALL.frameRate());
    var pattern = folder.resolve("new/im%d.png");
    Samples.write(pattern, odd, 4);
    Files.writeString(folder.resolve("new/cover.png"), "the user's own");
    assertThat(VideoWriter.replaces(pattern)).hasSize(4);

    Samples.write(pattern, odd, 2);
    assertThat(Samples.namesIn(folder.resolve("new")))
        .containsExactly("cover.png", "im1.png", "im2.png", "im3.png", "im4.png");
    var read =
        Samples.read(VideoReader.open(folder.resolve("new"), ReadOptions.DEFAULT.withMaxFrames(2)));
    assertThat(Samples.worstError(read.frames(), Samples.frames(odd, 2))).isLessThan(2.5);
  }

  @Test
  void severalFramesForOneNameAreRefusedAndLeaveNothing() throws IOException {
    assertThatThrownBy(() -> Samples.write(folder.resolve("one.png"), SMALL, 2))
        .hasMessageContaining("cannot hold several frames");
    assertThat(Samples.namesIn(folder)).isEmpty();
  }

  @Test
  void aTreeOfFoldersIsAListOfClips() throws IOException {
    var second = Files.createDirectories(folder.resolve("00001/0002"));
    var first = Files.createDirectories(folder.resolve("00001/0001"));
    Samples.write(second, SMALL, 1);
    Samples.write(first, SMALL, 1);
    var file = Samples.write(folder.resolve("z.Y4M"), SMALL, 1);
    Files.writeString(folder.resolve("list.txt"), "00001/0001");
    Files.createSymbolicLink(folder.resolve("loop"), folder);
    assertThat(Clips.find(List.of(folder))).containsExactly(first, second, file);
    assertThatThrownBy(() -> Clips.find(List.of(folder.resolve("absent"))))
        .hasMessageContaining("no such file");
  }
}
