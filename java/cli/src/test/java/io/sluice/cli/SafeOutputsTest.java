package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.io.AtomicFile;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.SequenceInputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An output neither leaks nor destroys. */
class SafeOutputsTest {
  private Cli cli;

  @BeforeEach
  void start(@TempDir Path folder) {
    cli = new Cli(folder);
    cli.clip("in.y4m", 32, 32, 5);
    cli.run("encode @in.y4m -o @s --lambda 64").succeeds();
  }

  @ParameterizedTest
  @CsvSource({
    "encode - --lambda 64, in.y4m, out, out",
    "decode -, s, out.y4m, out.y4m",
    "decode -, s, %d.png, 1.png"
  })
  void whatReplacesAPrivateFileIsPrivateAllTheWay(
      String command, String input, String output, String replaced) throws IOException {
    var secret = PosixFilePermissions.fromString("rw-------");
    Files.setPosixFilePermissions(Files.createFile(cli.path(replaced)), secret);
    Runnable check =
        () ->
            assertThat(cli.folder().toFile().listFiles())
                .filteredOn(file -> !file.getName().matches("in.y4m|s"))
                .isNotEmpty()
                .allSatisfy(
                    file ->
                        assertThat(Files.getPosixFilePermissions(file.toPath()))
                            .allMatch(permission -> permission.name().startsWith("OWNER")));

    assertThat(run(command + " -y -o @" + output, input, check))
        .as("the log")
        .doesNotContain("sluice:");
    check.run();
  }

  @ParameterizedTest
  @CsvSource({"out.y4m, out.y4m, out-2.y4m", "%d.png, 2.png, frames-2"})
  void theLaterOfTwoCommandsFailsAndKeepsItsWork(String output, String taken, String kept)
      throws IOException {
    String log =
        run(
            "decode - -o @" + output,
            "s",
            () -> AtomicFile.write(cli.path("theirs"), "theirs"),
            taken);

    assertThat(log).contains("meanwhile", kept);
    assertThat(cli.path(taken)).hasContent("theirs");
    assertThat(cli.path(kept)).exists();
  }

  @Test
  void noFileIsRemovedThatIsNotReplaced() throws IOException {
    Files.createFile(cli.path("2024.png"));

    assertThat(cli.run("decode @s -o @%03d.png -y --frames 2").succeeds().err).contains("2024.png");
    assertThat(cli.names()).contains("001.png", "002.png", "2024.png");
  }

  @ParameterizedTest
  @CsvSource({
    "-i, no option",
    "-b:v, --bitrate",
    "-ss, --start",
    "-maxrate, --maxrate",
    "-crf, use --"
  })
  void aHabitFromFfmpegGetsOurSpelling(String option, String ours) {
    cli.run("encode @in.y4m -o @t " + option + " 5").fails(2, option, ours);
  }

  /** Runs a command on a pipe, and does something else just before its last bytes come. */
  private String run(String line, String input, Runnable meanwhile, String... renamed)
      throws IOException {
    byte[] bytes = cli.bytes(input);
    var last =
        new ByteArrayInputStream(bytes, bytes.length - 4, 4) {
          @Override
          public synchronized int read(byte[] into, int offset, int length) {
            if (available() == 4) {
              meanwhile.run();
              Stream.of(renamed)
                  .forEach(
                      name ->
                          assertThat(cli.path("theirs").toFile().renameTo(cli.path(name).toFile()))
                              .isTrue());
            }
            return super.read(into, offset, length);
          }
        };
    var log = new ByteArrayOutputStream();
    Main.run(
        cli.words(line),
        new Terminal(
            new SequenceInputStream(new ByteArrayInputStream(bytes, 0, bytes.length - 4), last),
            OutputStream.nullOutputStream(),
            new PrintStream(log, true, StandardCharsets.UTF_8)));
    return log.toString(StandardCharsets.UTF_8);
  }
}
