package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UsageTest {
  private Cli cli;

  @BeforeEach
  void makeClip(@TempDir Path folder) {
    cli = new Cli(folder);
    cli.clip("in.y4m", 16, 16, 2);
  }

  @Test
  void everyCommandIsListedAndExplainsItself() {
    var overview = cli.run("--help").succeeds().text();
    for (var entry : Commands.ALL) {
      assertThat(overview).contains(entry.name());
      var help = cli.run(entry.name() + " --help").succeeds().text();
      assertThat(help).startsWith("Usage: sluice " + entry.name());
      assertThat(cli.run("help " + entry.name()).text()).isEqualTo(help);
    }
    assertThat(cli.run("").status).isEqualTo(Command.WRONG_CALL);
  }

  @Test
  void theManualHasEveryOptionOfTheEverydayCommands() throws IOException {
    var manual = Files.readString(Path.of(System.getProperty("sluice.root"), "docs/cli.md"));
    for (var command : List.of(new EncodeCommand(), new DecodeCommand(), new InfoCommand())) {
      for (var option : command.options().getOptions()) {
        assertThat(manual).contains("--" + option.getLongOpt());
      }
    }
  }

  @Test
  void theVersionNamesSluiceLibTorchAndTheDevice() {
    assertThat(cli.run("--version").succeeds().text())
        .containsPattern("sluice \\d+\\.\\d+")
        .containsPattern("LibTorch \\d+\\.\\d+")
        .contains("cpu");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "squeeze | no command 'squeeze'",
        "encode -o @out --lambda 512 | needs IN",
        "encode @in.y4m --lambda 512 | needs --output",
        "encode @in.y4m @out --lambda 512 | takes one IN",
        "encode @in.y4m -o @out --quality 50 --bitrate 1M | give one target",
        "encode @in.y4m -o @out --bitrate | --bitrate needs a value",
        "encode @in.y4m -o @out --bit 500k | no option --bit",
        "encode @in.y4m -o @out --bitrate 1M --lambda 512 | not --bitrate and --lambda",
        "encode @in.y4m -o @out --lambda 512 --controller pid | leaves nothing to a controller",
        "encode @in.y4m -o @out --bitrate 1M --controller best | cascade",
        "encode @in.y4m -o @out --bitrate 1M --codec h264 | no codec named 'h264'",
        "encode @in.y4m -o @out --bitrate 1M --gop 0 | --gop must be at least 1",
        "encode @in.y4m -o @out --bitrate 1M --frames 2.5 | not a whole number",
        "encode @in.y4m -o @out --bitrate 1M --scale 0.4 | from 0.5 to 1",
        "encode @in.y4m -o @out --bitrate 1M --size 99999x2 | past the limit",
        "encode @in.y4m -o @out --bitrate 1M --fps 0 | --fps",
        "encode @in.y4m -o @out --bitrate 1M --pix-fmt nv12 | not a planar pixel format",
        "encode @in.y4m -o @out --bitrate 1M --device gpu | cpu, cuda or cuda:N",
        "encode @in.y4m -o @out --bitrate 1M --maxrate 2M | go together",
        "encode @in.y4m -o @out --bitrate 1M --report @run.pdf | run.pdf",
        "encode @in.y4m -o @out --bitrate 1M --recon @./out | named for two outputs",
        "encode @in.y4m -o - --bitrate 1M --recon - | only one output",
        "encode @in.y4m -o @ --bitrate 1M | is a folder",
        "train codec @in.y4m -o @out --crop 64 | --crop does not apply to lite",
        "train codec @in.y4m -o @out --codec dvc --without filter | does not apply to dvc",
        "simulate @in.y4m --trace @none --controller pid,best | no controller named 'best'",
        "demo - | cannot take a pipe"
      })
  void aWrongCallGetsOneLineAndStatusTwoAndWritesNothing(String line, String message)
      throws IOException {
    cli.run(line).fails(Command.WRONG_CALL, message);
    assertThat(cli.names()).containsExactly("in.y4m");
  }

  @Test
  void anInputIsNeverAnOutputUnderAnyName() throws IOException {
    byte[] before = cli.bytes("in.y4m");
    Files.createSymbolicLink(cli.path("soft.y4m"), cli.path("in.y4m"));
    Files.createLink(cli.path("hard.y4m"), cli.path("in.y4m"));
    for (var name : List.of("@in.y4m", "@./in.y4m", "@soft.y4m", "@hard.y4m")) {
      cli.run("encode @in.y4m -y --lambda 512 -o " + name).fails(2, "both input and output");
      cli.run("encode @in.y4m -y --lambda 512 -o @out --recon " + name).fails(2, "both input");
      cli.run("decode @in.y4m -y -o " + name).fails(2, "both input and output");
    }
    assertThat(cli.path("in.y4m")).hasBinaryContent(before);
  }

  @Test
  void aFolderOfFramesIsNotItsOwnReconstruction() {
    cli.clip("frames/im%05d.png", 8, 8, 2);
    cli.run("encode @frames -o @out -y --lambda 512 --recon @frames/").fails(2, "both input");
  }

  @Test
  void aFileIsReplacedOnlyOnRequest() throws IOException {
    Files.writeString(cli.path("out"), "earlier");
    cli.run("encode @in.y4m -o @out --lambda 512").fails(2, "exists; -y replaces it");
    assertThat(cli.path("out")).hasContent("earlier");
  }
}
