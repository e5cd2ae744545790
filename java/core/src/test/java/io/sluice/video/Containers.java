package io.sluice.video;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.sluice.io.Ffmpeg;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;

/** What the tests of containers share: a clip, and ffmpeg to wrap it. */
@Tag("ffmpeg")
abstract class Containers {
  static final List<byte[]> FRAMES = Samples.frames(Samples.SMALL, 12);

  @TempDir Path folder;
  Path source;

  @BeforeAll
  static void needFfmpeg() {
    assumeTrue(
        Stream.of(System.getenv("PATH").split(":", -1))
            .anyMatch(place -> Files.isExecutable(Path.of(place, "ffmpeg"))),
        "ffmpeg is not installed");
  }

  @BeforeEach
  void writeSource() {
    source = Samples.write(folder.resolve("source.y4m"), Samples.SMALL, FRAMES.size());
  }

  Path convert(Path input, String options, String name) throws IOException {
    return make("-i " + Ffmpeg.url(input) + " " + options, name);
  }

  /** Runs ffmpeg. VFR stands for the option that keeps timestamps as they are. */
  Path make(String options, String name) throws IOException {
    var output = folder.resolve(name);
    var words = options;
    if (options.contains("VFR")) {
      boolean renamed = printed("ffmpeg", "-h", "long").contains("-fps_mode");
      words = options.replace("VFR", (renamed ? "-fps_mode" : "-vsync") + " passthrough");
    }
    var arguments = new ArrayList<>(List.of(words.strip().split(" +", -1)));
    arguments.addAll(List.of("-y", Ffmpeg.url(output)));
    try (var run = Ffmpeg.start("ffmpeg", arguments)) {
      assertThat(run.succeeded()).as(run::complaint).isTrue();
    }
    return output;
  }

  Path joined(String name, Path... parts) throws IOException {
    var whole = Files.createFile(folder.resolve(name));
    for (Path part : parts) {
      Files.write(whole, Files.readAllBytes(part), StandardOpenOption.APPEND);
    }
    return whole;
  }

  /** Returns what ffprobe says of a file's stream, as lines of key=value. */
  static String probed(Path file, String keys) throws IOException {
    return printed("ffprobe", "-show_entries", "stream=" + keys, Ffmpeg.url(file));
  }

  static Samples.Read readPiped(Path file) throws IOException {
    return Samples.read(Samples.piped(Files.readAllBytes(file), ReadOptions.DEFAULT));
  }

  /** Reads a file by name and from a pipe. */
  static List<Samples.Read> readBothWays(Path file) throws IOException {
    return List.of(Samples.read(file), readPiped(file));
  }

  private static String printed(String program, String... arguments) throws IOException {
    try (var run = Ffmpeg.start(program, List.of(arguments))) {
      return new String(run.output().readAllBytes(), StandardCharsets.UTF_8);
    }
  }
}
