package io.sluice.video;

import static io.sluice.video.Samples.SMALL;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;
import io.sluice.video.VideoTags.FieldOrder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ContainerColourTest extends Containers {
  private static final String KEYS = "color_range,color_space,color_primaries,color_transfer";

  private Path copy(Path from, String name) {
    try (var video = VideoReader.open(from);
        var writer = VideoWriter.create(folder.resolve(name), video.format(), video.tags())) {
      video.forEach(writer::write);
    }
    return folder.resolve(name);
  }

  @ParameterizedTest
  @CsvSource({
    "tv, bt709,     bt709,     bt709,        out.mp4",
    "pc, bt709,     smpte432,  iec61966-2-1, out.mov",
    "tv, bt2020nc,  bt2020,    smpte2084,    out.mkv",
    "tv, bt2020nc,  bt2020,    arib-std-b67, out.webm",
    "tv, bt470bg,   bt470bg,   bt470bg,      out.ts",
    "pc, smpte240m, smpte240m, smpte240m,    out.mp4"
  })
  void colourComesBackOutAndNoSampleIsConverted(
      String range, String matrix, String primaries, String transfer, String output)
      throws IOException {
    var options =
        "-qp 0 -bsf:v h264_metadata=video_full_range_flag=%d:matrix_coefficients=%d"
            + ":colour_primaries=%d:transfer_characteristics=%d";
    var bare =
        convert(
            source,
            options.formatted(
                range.equals("pc") ? 1 : 0,
                CodePoints.MATRICES.of(matrix),
                CodePoints.PRIMARIES.of(primaries),
                CodePoints.TRANSFERS.of(transfer)),
            "in.h264");
    var byName = Samples.read(bare);
    var piped = readPiped(bare);
    assertThat(byName.frames()).containsExactlyElementsOf(FRAMES);
    assertThat(piped.frames()).containsExactlyElementsOf(FRAMES);
    assertThat(piped.format()).isEqualTo(byName.format());
    assertThat(piped.tags()).isEqualTo(byName.tags());

    var out = copy(copy(bare, "between.y4m"), output);
    assertThat(probed(out, KEYS).lines())
        .contains(
            "color_range=" + range,
            "color_space=" + matrix,
            "color_primaries=" + primaries,
            "color_transfer=" + transfer);
    assertThat(Samples.worstError(Samples.read(out).frames(), FRAMES)).isLessThan(2.5);
  }

  @Test
  void theLongestTagsLeaveAY4mThatFfmpegReads() throws IOException {
    var format =
        VideoFormat.of(1440, 1080, new Ratio(60000, 1001))
            .withPixelAspect(new Ratio(160, 117))
            .withSamples(Range.LIMITED, Matrix.BT2020, Siting.TOP_LEFT);
    var tags = VideoTags.NONE.withPrimaries(9).withTransfer(18);
    var path = folder.resolve("long.y4m");
    try (var video = VideoReader.synthetic(format, 1, 1);
        var writer = VideoWriter.create(path, format, tags)) {
      video.forEach(writer::write);
    }
    assertThat(probed(path, "width")).contains("width=1440");
    assertThat(Samples.read(path).format()).isEqualTo(format.withTags(tags));
  }

  @ParameterizedTest
  @CsvSource({
    "tff, TOP_FIRST, out.mp4",
    "bff, BOTTOM_FIRST, out.mkv",
    "tff, TOP_FIRST, out.mov",
    "bff, BOTTOM_FIRST, out.ts"
  })
  void theFieldOrderComesBack(String field, FieldOrder order, String output) throws IOException {
    var path = convert(source, "-vf setfield=" + field + " -flags +ildct+ilme -q:v 1", "in.ts");
    for (var read : readBothWays(path)) {
      assertThat(read.tags().fieldOrder()).isEqualTo(order);
      assertThat(read.frames()).hasSameSizeAs(FRAMES);
    }
    var back = Samples.read(copy(copy(path, "between.y4m"), output));
    assertThat(back.tags().fieldOrder()).isEqualTo(order);
    assertThat(back.format().frameRate()).isEqualTo(SMALL.frameRate());
    assertThat(back.frames()).hasSameSizeAs(FRAMES);
  }

  @ParameterizedTest
  @ValueSource(strings = {"fields.y4m", "fields.mkv"})
  void halvingChromaMixesNoFields(String name) throws IOException {
    var path =
        make(
            "-f lavfi -i color=s=32x32:d=0.08,format=yuv422p,geq=100:60+120*mod(Y\\,2):128 -vf setfield=tff"
                + (name.endsWith("mkv") ? " -c:v ffv1 -field_order tt" : ""),
            name);
    byte[] frame = Samples.read(path).frames().getFirst();
    for (int row = 0; row < 16; row++) {
      assertThat(frame[32 * 32 + 16 * row + 5] & 0xff).isEqualTo(60 + 120 * (row % 2));
    }
    var pictures = copy(path, Files.createDirectory(folder.resolve("png")).getFileName() + "/");
    var image = ImageIO.read(pictures.resolve("im00001.png").toFile());
    assertThat(List.of(image.getRGB(5, 8) & 0xff, image.getRGB(5, 9) & 0xff))
        .containsExactly(0, 203);
  }

  @Test
  void aCodecWithoutFullRangeGetsLimitedRange() throws IOException {
    var format = SMALL.withSize(48, 32).withSamples(Range.FULL, Matrix.BT709, Siting.LEFT);
    byte[] full = Samples.frames(format, 1).getFirst();
    var read = Samples.read(Samples.write(folder.resolve("out.avi"), format, 1));
    byte[] expected = new byte[48 * 32];
    for (int i = 0; i < expected.length; i++) {
      expected[i] = (byte) Math.round(16 + (full[i] & 0xff) * 219 / 255.0);
    }
    byte[] luma = Arrays.copyOf(read.frames().getFirst(), expected.length);
    assertThat(read.format().range()).isEqualTo(Range.LIMITED);
    assertThat(Samples.worstError(List.of(luma), List.of(expected))).isLessThan(2.5);
  }

  @Test
  void aChangeOfColourIsNamed() throws IOException {
    var first =
        convert(source, "-c:v libx264 -bsf:v h264_metadata=matrix_coefficients=1", "a.h264");
    var second =
        convert(source, "-c:v libx264 -bsf:v h264_metadata=matrix_coefficients=6", "b.h264");
    assertThat(Samples.read(joined("both.h264", first, second)).notices())
        .containsPattern("at frame 12 .*bt709.* to .*smpte170m");
  }
}
