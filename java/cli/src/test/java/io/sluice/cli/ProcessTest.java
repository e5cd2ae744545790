package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.sluice.SluiceException;
import io.sluice.StreamInfo;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What only a process of its own can show: signals, closed pipes, a small heap, a file limit. */
@Timeout(180)
class ProcessTest {
  private final List<Process> started = new ArrayList<>();
  private Cli cli;

  @BeforeEach
  void useFolder(@TempDir Path folder) {
    cli = new Cli(folder);
  }

  @AfterEach
  void endProcesses() {
    started.forEach(Process::destroyForcibly);
  }

  /** Starts sluice after a shell command, such as a ulimit. */
  private Process start(String preparation, String line) throws IOException {
    var command = new ArrayList<>(List.of("bash", "-c", preparation + "\nexec \"$@\"", "bash"));
    command.add(Path.of(System.getProperty("java.home"), "bin/java").toString());
    command.addAll(List.of("-Xmx256m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
    command.addAll(List.of("-XX:-UsePerfData", "--enable-native-access=ALL-UNNAMED"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Main.class.getName()));
    command.addAll(cli.words(line));
    started.add(new ProcessBuilder(command).directory(cli.folder().toFile()).start());
    return started.getLast();
  }

  private static String log(Process process) throws IOException {
    return new String(process.getErrorStream().readAllBytes(), StandardCharsets.UTF_8);
  }

  /** Signals through the handle: Process.destroy would also close the pipes. */
  private static void stop(Process process, boolean kill) throws InterruptedException {
    assertThat(kill ? process.toHandle().destroyForcibly() : process.toHandle().destroy()).isTrue();
    assertThat(process.waitFor()).isEqualTo(128 + (kill ? 9 : 15));
  }

  private static void await(Process process, Callable<Boolean> condition) throws Exception {
    while (!condition.call()) {
      assertThat(process.isAlive()).as(() -> "it ended early: " + process).isTrue();
      Thread.sleep(50);
    }
  }

  private long framesIn(String name) {
    try {
      return StreamInfo.read(cli.path(name)).frames();
    } catch (SluiceException _) {
      return 0;
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anInterruptedRecordingKeepsEveryFrameAndTheEarlierFile(boolean kill) throws Exception {
    cli.clip("in.y4m", 64, 48, 5);
    Files.writeString(cli.path("s"), "earlier");
    var process = start("", "encode - -y -o @s --lambda 512");
    process.getOutputStream().write(cli.bytes("in.y4m"));
    process.getOutputStream().flush();
    // The pipe stays open, so this also shows that no frame waits for the next.
    await(process, () -> framesIn("s.partial") == 5);
    stop(process, kill);

    assertThat(cli.path("s")).hasContent("earlier");
    var decoded = cli.run("decode @s.partial -o @out.y4m");
    assertThat(decoded.status).isEqualTo(kill ? Command.DAMAGED : Command.SUCCESS);
    assertThat(cli.path("out.y4m")).hasSize(Files.size(cli.path("in.y4m")));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @Tag("ffmpeg")
  void anInterruptedDecodeKeepsTheEarlierFileAndLeavesNoFfmpeg(boolean kill) throws Exception {
    assumeTrue(
        Stream.of(System.getenv("PATH").split(":", -1))
            .anyMatch(place -> Files.isExecutable(Path.of(place, "ffmpeg"))));
    cli.clip("in.y4m", 64, 48, 5);
    cli.run("encode @in.y4m -o @s --lambda 512").succeeds();
    Files.writeString(cli.path("out.mkv"), "earlier");
    var process = start("", "decode - -y -o @out.mkv");
    process.getOutputStream().write(cli.bytes("s"));
    process.getOutputStream().flush();
    await(process, () -> process.children().anyMatch(ProcessTest::isFfmpeg));
    var child = process.children().findAny().orElseThrow();
    stop(process, kill);

    // Where nothing adopts orphans it stays in the table of processes, but with no program.
    while (isFfmpeg(child)) {
      Thread.sleep(50);
    }
    assertThat(cli.path("out.mkv")).hasContent("earlier");
    if (!kill) {
      assertThat(cli.names()).containsExactly("in.y4m", "out.mkv", "s");
    }
  }

  private static boolean isFfmpeg(ProcessHandle process) {
    return process.info().command().orElse("").endsWith("ffmpeg");
  }

  @Test
  void aClosedPipeEndsWithOneLine() throws Exception {
    cli.clip("in.y4m", 64, 48, 5);
    cli.run("encode @in.y4m -o @s --lambda 512").succeeds();
    var process = start("", "decode @s -o -");
    process.getInputStream().close();
    assertThat(log(process)).hasLineCount(1).contains("standard output: cannot write");
    assertThat(process.waitFor()).isEqualTo(Command.FAILURE);
  }

  @Test
  void runningOutOfSpaceKeepsTheEarlierFile() throws Exception {
    cli.clip("in.y4m", 128, 96, 8);
    cli.run("encode @in.y4m -o @s --lambda 512").succeeds();
    Files.writeString(cli.path("out.y4m"), "earlier");
    var process = start("ulimit -f 64", "decode @s -y -o @out.y4m");
    assertThat(log(process)).hasLineCount(1).contains("out.y4m: cannot write");
    assertThat(process.waitFor()).isEqualTo(Command.FAILURE);
    assertThat(cli.path("out.y4m")).hasContent("earlier");
    assertThat(cli.names()).containsExactly("in.y4m", "out.y4m", "s");
  }

  @Test
  void aRedirectedInputIsNotOverwrittenEither() throws Exception {
    cli.clip("in.y4m", 16, 16, 1);
    var process = start("exec <in.y4m", "encode - -y -o in.y4m --lambda 512");
    assertThat(log(process)).contains("both input and output");
    assertThat(process.waitFor()).isEqualTo(Command.WRONG_CALL);
  }

  @Test
  void aNameWithADashAColonAndAnAccentIsOnlyAName() throws Exception {
    cli.clip("in.y4m", 16, 16, 1);
    var rename = "export LC_ALL=C.UTF-8; name=$'-caf\\xc3\\xa9: 1.Y4M'; mv in.y4m \"./$name\"";
    var process = start(rename + "; set -- \"$@\" \"$name\"", "encode -o -s.sluice --lambda 512");
    assertThat(log(process)).contains("1 frame");
    assertThat(framesIn("-s.sluice")).isOne();
    assertThat(start("rm ./-caf*", "info -s.sluice").waitFor()).isZero();
  }

  @Test
  void withoutFfmpegAContainerSaysWhatToInstall() throws Exception {
    Files.writeString(cli.path("in.mp4"), "any container");
    var process = start("export PATH=/nowhere", "encode @in.mp4 -o @s --lambda 512");
    assertThat(log(process)).hasLineCount(1).contains("in.mp4", "install ffmpeg");
    assertThat(process.waitFor()).isEqualTo(Command.FAILURE);
  }

  @Test
  void aHugePictureIsRefusedBeforeAnyAllocation() throws Exception {
    Files.writeString(cli.path("in.y4m"), "YUV4MPEG2 W60000 H60000 F30:1\nFRAME\n");
    var process = start("", "encode @in.y4m -o @s --lambda 512");
    assertThat(log(process)).hasLineCount(1).contains("60000x60000 is past the limit");
    assertThat(process.waitFor()).isEqualTo(Command.FAILURE);
  }
}
