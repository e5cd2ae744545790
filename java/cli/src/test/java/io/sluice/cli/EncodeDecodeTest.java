package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.StreamInfo;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EncodeDecodeTest {
  private Cli cli;

  @BeforeEach
  void makeClip(@TempDir Path folder) {
    cli = new Cli(folder);
    cli.clip("in.y4m", 96, 64, 48);
  }

  private List<String[]> rows(String report) throws IOException {
    return Files.readAllLines(cli.path(report)).stream().map(row -> row.split(",", -1)).toList();
  }

  private double[] column(String report, String name) throws IOException {
    var rows = rows(report);
    int index = List.of(rows.getFirst()).indexOf(name);
    return rows.stream().skip(1).mapToDouble(row -> Double.parseDouble(row[index])).toArray();
  }

  @Test
  void aVideoIsEncodedAtItsTargetAndDecodesToTheEncodersPictures() throws IOException {
    var run = cli.run("encode @in.y4m -o @s --bitrate 60k --recon @recon.y4m --report @r.csv");
    assertThat(run.succeeds().out).isEmpty();
    assertThat(run.err).contains("48 frames", "target 60.0 kbit/s").doesNotContain("warning");
    double bytes = cli.bytes("s").length;
    assertThat(bytes * 8 * 30 / 48).isCloseTo(60_000, withinPercentage(4));

    cli.run("decode @s -o @out.y4m").succeeds();
    assertThat(cli.path("out.y4m")).hasSameBinaryContentAs(cli.path("recon.y4m"));
    assertThat(rows("r.csv").getFirst())
        .contains("frame", "type", "bytes", "lambda", "scale", "psnr_y");
    assertThat(Arrays.stream(column("r.csv", "bytes")).sum()).isBetween(bytes - 16, bytes);
    assertThat(cli.names()).containsExactly("in.y4m", "out.y4m", "r.csv", "recon.y4m", "s");
  }

  @Test
  void aPresetChangesTheBytesAndRealTimeDecodesToo() throws IOException {
    for (String preset : List.of("fast", "medium")) {
      cli.run("encode @in.y4m -o @" + preset + " --lambda 512 --frames 5 --preset " + preset)
          .succeeds();
    }
    cli.run("encode @in.y4m -o @default --lambda 512 --frames 5").succeeds();
    assertThat(cli.bytes("default")).isEqualTo(cli.bytes("medium")).isNotEqualTo(cli.bytes("fast"));
    cli.run("encode @in.y4m -o @s --lambda 512 --preset quick").fails(2, "quick", "fast, medium");

    cli.run("encode @in.y4m -o @s --bitrate 60k --realtime --recon @recon.y4m").succeeds();
    cli.run("decode @s -o @out.y4m").succeeds();
    assertThat(cli.path("out.y4m")).hasSameBinaryContentAs(cli.path("recon.y4m"));
  }

  @Test
  void decodeTakesSoManyFramesFromATime() throws IOException {
    int frameBytes = 96 * 64 * 3 / 2;
    cli.run("encode @in.y4m -o @s --lambda 512 --gop 16 --recon @all.yuv").succeeds();
    cli.run("decode @s -o @part.yuv --start 0:01.2 --frames 3").succeeds();
    assertThat(cli.bytes("part.yuv"))
        .isEqualTo(Arrays.copyOfRange(cli.bytes("all.yuv"), 36 * frameBytes, 39 * frameBytes));

    cli.run("decode @s -o @none.yuv --start 2").fails(1, "ends before --start 2");
    cli.run("decode @s -o @none.yuv --start -1").fails(2, "start");
    assertThat(cli.names()).doesNotContain("none.yuv");
  }

  @Test
  void pipesGiveTheSameBytesAsFiles() throws IOException {
    cli.run("encode @in.y4m -o @s --lambda 512 --frames 5").succeeds();
    cli.run("decode @s -o @out.y4m").succeeds();
    var encoded = cli.pipe(cli.bytes("in.y4m"), "encode - -o - --lambda 512 --frames 5 -q");
    assertThat(encoded.succeeds().out).isEqualTo(cli.bytes("s"));
    assertThat(encoded.err).isEmpty();
    assertThat(cli.pipe(encoded.out, "decode - -o -").succeeds().out)
        .isEqualTo(cli.bytes("out.y4m"));
  }

  @Test
  void rawVideoGivesTheStreamThatY4mGives() throws IOException {
    cli.clip("raw_96x64_30.yuv", 96, 64, 4);
    cli.run("encode @in.y4m -o @s --bpp 0.3 --frames 4").succeeds();
    cli.run("encode @raw_96x64_30.yuv -o @named --bpp 0.3").succeeds();
    var line = "encode - -o @piped --bpp 0.3 --size 96x64 --fps 30 --frames 4 --lookahead 128";
    cli.pipe(cli.bytes("raw_96x64_30.yuv"), line).succeeds();
    assertThat(cli.path("named")).hasSameBinaryContentAs(cli.path("s"));
    assertThat(cli.path("piped")).hasSameBinaryContentAs(cli.path("s"));
  }

  @Test
  void decodeWritesRawVideoAndPngFrames() throws IOException {
    cli.run("encode @in.y4m -o @s --lambda 512 --frames 2").succeeds();
    cli.run("decode @s -o @out.YUV").succeeds();
    assertThat(cli.path("out.YUV")).hasSize(2 * 96 * 64 * 3 / 2);
    cli.run("decode @s -o @frames/").succeeds();
    assertThat(new Cli(cli.path("frames")).names()).containsExactly("im00001.png", "im00002.png");
    cli.run("decode @s -o @frames").fails(2, "im00001.png exists");
  }

  @Test
  void settingsReachTheStream() throws IOException {
    var line = "encode @in.y4m -o @s --lambda 256 --gop 3 --frames 7 --scale 0.75 --fps 29.97";
    cli.run(line).succeeds();
    assertThat(cli.run("info @s").succeeds().text())
        .contains("lite", "96x64", "30000/1001", "7 (3 intra)", " " + cli.bytes("s").length + "\n");
    var packets = cli.pipe(cli.bytes("s"), "info - --packets").succeeds().text().lines().toList();
    assertThat(packets).hasSize(8);
    assertThat(packets.get(4)).matches("3,I,\\d+,512.0,0.75,.*");
    assertThat(packets.get(5)).matches("4,P,\\d+,256.0,0.75,.*");
  }

  @Test
  void aStreamUnderAVideosNameGetsAWarning() {
    assertThat(cli.run("encode @in.y4m -o @out.MP4 --lambda 512 --frames 1").succeeds().err)
        .contains("will be a Sluice stream despite its name");
  }

  @Test
  void aTraceMovesTheRate() throws IOException {
    Files.writeString(cli.path("t.csv"), "Zeit;Mbit/s\r\n0;0,04\r\n0,8;0,16\r\n");
    cli.run("encode @in.y4m -o @s --trace @t.csv --report @r.csv --gop 100").succeeds();
    double[] bytes = column("r.csv", "bytes");
    assertThat(Arrays.stream(bytes, 24, 48).sum())
        .isGreaterThan(2 * Arrays.stream(bytes, 0, 24).sum());
  }

  @Test
  void aBufferBoundsEveryFrameAndTheLogCountsTheRescues() throws IOException {
    var line = "encode @in.y4m -o @s --lambda 8192 --maxrate 40k --bufsize 12k --report @r.csv";
    assertThat(cli.run(line + " --frames 8").succeeds().err).contains("re-encoded");
    assertThat(Arrays.stream(column("r.csv", "bytes")).max().orElseThrow())
        .isLessThan(12_000 / 8.0);
  }

  @Test
  void aControllerThatReadsTwiceGetsItsFirstPass() {
    var run = cli.run("encode @in.y4m -o @s --bitrate 60k --controller chen --frames 16");
    assertThat(run.succeeds().err).doesNotContain("pipe");
    assertThat(StreamInfo.read(cli.path("s")).frames()).isEqualTo(16);
  }

  @ParameterizedTest
  @CsvSource({"de-DE", "tr-TR", "ar-EG"})
  void noLocaleChangesAResult(String tag) throws IOException {
    var line = "encode @in.y4m -y -o @s --bitrate 0.06M --fps 29.97 --frames 3 --report @r.CSV";
    cli.run(line).succeeds();
    byte[] stream = cli.bytes("s");
    double[] psnr = column("r.CSV", "psnr_y");
    var info = cli.run("info @s").text();
    var before = Locale.getDefault();
    Locale.setDefault(Locale.forLanguageTag(tag));
    try {
      cli.run(line).succeeds();
      assertThat(cli.bytes("s")).isEqualTo(stream);
      assertThat(column("r.CSV", "psnr_y")).isEqualTo(psnr);
      assertThat(cli.run("info @s").text()).isEqualTo(info);
    } finally {
      Locale.setDefault(before);
    }
  }

  @Test
  void theDemoComparesTheAgentWithAFixedLambdaAndWritesNothing() throws IOException {
    for (var line : List.of("demo @in.y4m", "demo --size 96x64 --frames 48")) {
      var text = cli.run(line).succeeds().text();
      assertThat(text).contains("48 frames of 96x64", "fixed lambda 512", "Verified");
      assertThat(text).containsPattern("agent .* kbit/s +[-+][0-4]\\.\\d\\d% +[23]\\d\\.\\d\\d dB");
    }
    assertThat(cli.names()).containsExactly("in.y4m");
  }
}
