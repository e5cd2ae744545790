package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Runs command lines in this process. A word that starts with @ is a name in the test's folder. */
record Cli(Path folder) {
  /** What a run left on its two output streams. */
  static final class Result {
    final int status;
    final byte[] out;
    final String err;

    Result(int status, byte[] out, String err) {
      this.status = status;
      this.out = out;
      this.err = err;
    }

    String text() {
      return new String(out, StandardCharsets.UTF_8);
    }

    Result succeeds() {
      assertThat(status).as(err).isZero();
      return this;
    }

    /** Checks the status, and that the log is one line with these words in it. */
    void fails(int expected, String... words) {
      assertThat(err).startsWith("sluice: ").hasLineCount(1).contains(words);
      assertThat(status).as(err).isEqualTo(expected);
    }
  }

  Result run(String line) {
    return pipe(new byte[0], line);
  }

  Result pipe(byte[] input, String line) {
    return run(input, words(line));
  }

  Result run(byte[] input, List<String> words) {
    var out = new ByteArrayOutputStream();
    var err = new ByteArrayOutputStream();
    var log = new PrintStream(err, true, StandardCharsets.UTF_8);
    int status = Main.run(words, new Terminal(new ByteArrayInputStream(input), out, log));
    return new Result(status, out.toByteArray(), err.toString(StandardCharsets.UTF_8));
  }

  List<String> words(String line) {
    return Stream.of(line.split(" ", -1))
        .filter(word -> !word.isEmpty())
        .map(word -> word.startsWith("@") ? folder + "/" + word.substring(1) : word)
        .toList();
  }

  /** Writes a made-up clip at 30 frames a second. */
  Path clip(String name, int width, int height, int frames) {
    var format = VideoFormat.of(width, height, new Ratio(30, 1));
    try (var video = VideoReader.synthetic(format, frames, 3);
        var writer = VideoWriter.create(path(name), format)) {
      video.forEach(writer::write);
    }
    return path(name);
  }

  Path path(String name) {
    return folder.resolve(name);
  }

  byte[] bytes(String name) throws IOException {
    return Files.readAllBytes(path(name));
  }

  List<String> names() throws IOException {
    try (var files = Files.list(folder)) {
      return files.map(file -> String.valueOf(file.getFileName())).sorted().toList();
    }
  }
}
