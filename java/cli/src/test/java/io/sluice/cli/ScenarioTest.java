package io.sluice.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.StreamInfo;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Unusual and broken input, from the command line to the files that it leaves. */
class ScenarioTest {
  private Cli cli;

  @BeforeEach
  void useFolder(@TempDir Path folder) {
    cli = new Cli(folder);
  }

  private String text(String name) throws IOException {
    return Files.readString(cli.path(name), ISO_8859_1);
  }

  private void write(String name, String content) throws IOException {
    Files.writeString(cli.path(name), content, ISO_8859_1);
  }

  private double rootMeanSquare(String first, String second) throws IOException {
    byte[] a = cli.bytes(first);
    byte[] b = cli.bytes(second);
    assertThat(b).hasSameSizeAs(a);
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += Math.pow((a[i] & 0xff) - (b[i] & 0xff), 2);
    }
    return Math.sqrt(sum / a.length);
  }

  @ParameterizedTest
  @CsvSource({"427, 241", "100, 50", "2, 2", "1, 1"})
  void anySizeComesBackAtThatSize(int width, int height) throws IOException {
    cli.clip("in.y4m", width, height, 3);
    cli.clip("in.yuv", width, height, 3);
    for (var target : List.of("--lambda 16384", "--bitrate 20M")) {
      cli.run("encode @in.y4m -y -o @s " + target).succeeds();
      assertThat(cli.run("decode @s -o -").succeeds().text())
          .startsWith("YUV4MPEG2 W" + width + " H" + height + " ");
      cli.run("decode @s -y -o @out.yuv").succeeds();
      assertThat(rootMeanSquare("in.yuv", "out.yuv")).isLessThan(width > 2 ? 3 : 12);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", " C420jpeg", " C420mpeg2", " C420paldv"})
  void anUnusualY4mHeaderChangesNoPictureAndItsFormatSurvives(String siting) throws IOException {
    cli.clip("clean.y4m", 32, 32, 3);
    var clean = text("clean.y4m");
    var header =
        "YUV4MPEG2 W32 H32 F30000:1001 A16:11 XCOLORRANGE=FULL X" + "a".repeat(600) + siting;
    var frames = clean.substring(clean.indexOf('\n')).replace("FRAME\n", "FRAME Ip Xt=1\n");
    write("odd.y4m", header + frames);

    cli.run("encode @clean.y4m -o @clean --lambda 512 --recon @clean.yuv").succeeds();
    assertThat(cli.run("encode @odd.y4m -o @odd --lambda 512 -q").succeeds().err).isEmpty();
    cli.run("decode @odd -o @odd.yuv").succeeds();
    assertThat(cli.path("odd.yuv")).hasSameBinaryContentAs(cli.path("clean.yuv"));
    assertThat(cli.run("decode @odd -o -").text().lines().findFirst().orElseThrow())
        .contains("F30000:1001", "A16:11", "XCOLORRANGE=FULL", siting);
  }

  /** Each stored sample stands for the 8-bit value 97, and missing chroma for 128. */
  @ParameterizedTest
  @CsvSource({
    "C422,    61,   512, 8-bit 4:2:2 is converted,  97",
    "C444,    61,   768, 8-bit 4:4:4 is converted,  97",
    "Cmono,   61,   256, monochrome is converted,   128",
    "It,      61,   384, interlaced,                97"
  })
  void otherSamplesAreEncodedAndTheConversionIsSaid(
      String tag, String sample, int samples, String notice, int chroma) throws IOException {
    var picture = new String(HexFormat.of().parseHex(sample.repeat(samples)), ISO_8859_1);
    write("in.y4m", "YUV4MPEG2 W16 H16 F25:1 " + tag + "\n" + ("FRAME\n" + picture).repeat(2));
    write("expected.yuv", ("a".repeat(256) + Character.toString(chroma).repeat(128)).repeat(2));
    assertThat(cli.run("encode @in.y4m -o @s --lambda 16384").succeeds().err).contains(notice);
    cli.run("decode @s -o @out.yuv").succeeds();
    assertThat(rootMeanSquare("expected.yuv", "out.yuv")).isLessThan(2);
  }

  @Test
  void colourAndFieldOrderComeBackAndFieldsAreNeverScaled() throws IOException {
    cli.clip("plain.y4m", 64, 48, 3);
    write("in.y4m", text("plain.y4m").replaceFirst(" Ip ", " Ib XCICP=9,16,9 "));
    assertThat(cli.run("encode @in.y4m -o @s --lambda 64 --scale 0.5").succeeds().err)
        .contains("would mix its fields");
    assertThat(cli.run("info @s").succeeds().text())
        .contains("version 3", "primaries bt2020", "smpte2084 (HDR)", "bottom field first");
    assertThat(cli.run("info @s --packets").text()).contains(",1.00,").doesNotContain(",0.50,");
    assertThat(cli.run("decode @s -o -").text().lines().findFirst().orElseThrow())
        .contains(" Ib ", "XMATRIX=BT2020", "XCICP=9,16,9");
    assertThat(cli.run("decode @s -o @out.yuv").err).contains("records no range, colour or field");

    cli.run("decode @s -o @frames/").succeeds();
    cli.run("encode @frames -o @again --lambda 64").succeeds();
    assertThat(cli.run("info @again").text()).contains("primaries bt2020", "smpte2084");
  }

  @Test
  void aBufferOfUnderTwoFramesIsNamedWithOneThatWouldDo() {
    cli.clip("in.y4m", 64, 48, 3);
    var call = "encode @in.y4m -y -o @s --bitrate 500k --maxrate 500k --bufsize ";
    assertThat(cli.run(call + "5k").succeeds().err).contains("--bufsize holds 0.3", "about 50k");
    assertThat(cli.run(call + "50k").succeeds().err).doesNotContain("--bufsize");
  }

  @Test
  void noFramesIsAClearError() throws IOException {
    write("in.y4m", "YUV4MPEG2 W16 H16 F25:1\n");
    cli.run("encode @in.y4m -o @s --bitrate 50k").fails(1, "in.y4m", "no frames");
    cli.pipe(cli.bytes("in.y4m"), "encode - -o @s --bitrate 50k").fails(1, "no frames");
    assertThat(cli.names()).containsExactly("in.y4m");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void oneOrTwoFramesAreAValidStream(int frames) throws IOException {
    cli.clip("in.y4m", 64, 48, frames);
    cli.run("encode @in.y4m -o @s --bitrate 200k --recon @recon.y4m").succeeds();
    cli.run("decode @s -o @out.y4m").succeeds();
    assertThat(cli.path("out.y4m"))
        .hasSize(Files.size(cli.path("in.y4m")))
        .hasSameBinaryContentAs(cli.path("recon.y4m"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"0.2k", "900M"})
  void aTargetOutOfReachFinishesAndWarnsWithTheRateReached(String target) {
    cli.clip("in.y4m", 64, 48, 12);
    var run = cli.run("encode @in.y4m -o @s -q --bitrate " + target).succeeds();
    var info = StreamInfo.read(cli.path("s"));
    assertThat(info.frames()).isEqualTo(12);
    assertThat(run.err).contains("warning", Values.showBitrate(info.bitrate()));
  }

  @ParameterizedTest
  @ValueSource(strings = {"encode @bad.y4m --lambda 512", "decode @bad.y4m"})
  void aMissingEmptyCutOrForeignFileLeavesAnEarlierOutputAlone(String call) throws IOException {
    cli.clip("good.y4m", 32, 32, 2);
    write("out.y4m", "earlier");
    var line = call + " -y -o @out.y4m";
    cli.run(line).fails(1, "bad.y4m", "no such file");
    for (var content : List.of("", text("good.y4m").substring(0, 2000), "%PDF-1.4\n".repeat(99))) {
      write("bad.y4m", content);
      cli.run(line).fails(1, "bad.y4m");
      cli.run("info @bad.y4m").fails(1, "bad.y4m");
    }
    assertThat(cli.path("out.y4m")).hasContent("earlier");
    assertThat(cli.names()).containsExactly("bad.y4m", "good.y4m", "out.y4m");
  }

  @Test
  void aCutPipeKeepsItsWholeFramesBesideAnEarlierOutput() throws IOException {
    cli.clip("in.y4m", 32, 32, 4);
    byte[] cut = Arrays.copyOf(cli.bytes("in.y4m"), cli.bytes("in.y4m").length - 512);
    write("s", "earlier");
    cli.pipe(cut, "encode - -y -o @s --lambda 512")
        .fails(1, "frame 3 ends after 1,024 of 1,536 bytes; the 3 frames before it were encoded");
    assertThat(cli.path("s")).hasContent("earlier");
    assertThat(cli.run("decode @s.partial -o -").succeeds().err).contains("3 frames");

    cli.pipe(cli.bytes("in.y4m"), "encode - -y -o @s --lambda 512").succeeds();
    assertThat(StreamInfo.read(cli.path("s")).frames()).isEqualTo(4);
    assertThat(cli.names()).containsExactly("in.y4m", "s", "s.partial");
  }

  @Test
  void aDamagedStreamIsConcealedNamedAndExactFromTheNextIntraFrame() throws IOException {
    cli.clip("in.y4m", 64, 48, 12);
    cli.run("encode @in.y4m -o @s --lambda 2048 --gop 4 --recon @recon.yuv").succeeds();
    var packet = cli.run("info @s --packets").text().lines().toList().get(1 + 5).split(",", -1);
    byte[] stream = cli.bytes("s");
    stream[Integer.parseInt(packet[5]) + Integer.parseInt(packet[2]) / 2] ^= 0x10;
    Files.write(cli.path("s"), stream);

    var run = cli.run("decode @s -o @out.yuv");
    assertThat(run.status).isEqualTo(Command.DAMAGED);
    assertThat(run.err).contains("frames 5 to 7");
    assertThat(cli.run("info @s").status).isEqualTo(Command.DAMAGED);
    int frame = 64 * 48 * 3 / 2;
    assertThat(text("out.yuv"))
        .hasSize(12 * frame)
        .startsWith(text("recon.yuv").substring(0, 5 * frame))
        .endsWith(text("recon.yuv").substring(8 * frame));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--weights", "--policy", "--trace"})
  void aDamagedFileBesideTheVideoIsRefusedByName(String option) throws IOException {
    cli.clip("in.y4m", 32, 32, 2);
    write("broken.bin", "neither tensors nor a table");
    var target = option.equals("--trace") ? "" : "--bitrate 50k ";
    cli.run("encode @in.y4m -o @s " + target + option + " @broken.bin").fails(1, "broken.bin");
    assertThat(cli.names()).containsExactly("broken.bin", "in.y4m");
  }

  @Test
  void aFullDiskIsAnErrorAndNotASuccess() throws IOException {
    cli.clip("in.y4m", 32, 32, 2);
    cli.run("encode @in.y4m -o /dev/full --lambda 512").fails(1, "/dev/full", "cannot write");
    cli.run("encode @in.y4m -o @s --lambda 512 --recon /dev/full").fails(1, "cannot write");
    assertThat(cli.names()).containsExactly("in.y4m");
    cli.run("encode @in.y4m -o @s --lambda 512").succeeds();
    cli.run("decode @s -o /dev/full").fails(1, "/dev/full", "cannot write");
  }
}
