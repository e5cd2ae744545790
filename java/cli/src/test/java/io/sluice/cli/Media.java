package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.io.Ffmpeg;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;

/** Makes and inspects files with ffmpeg, in a test's folder. */
record Media(Cli cli) {
  /** Runs ffmpeg, with words as {@link Cli} takes them, and returns what it printed. */
  String ffmpeg(String line) {
    return Ffmpeg.run(cli.words("-y " + line));
  }

  /** Returns a line of values for each of these entries. */
  List<String> probe(String streams, String entries, String name) throws IOException {
    try (var run =
        Ffmpeg.start(
            "ffprobe",
            cli.words(
                "-of csv=p=0 -select_streams "
                    + streams
                    + " -show_entries "
                    + entries
                    + " @"
                    + name))) {
      List<String> lines =
          new String(run.output().readAllBytes(), StandardCharsets.UTF_8)
              .lines()
              .map(line -> line.replaceAll(",+$", ""))
              .filter(line -> !line.isEmpty())
              .toList();
      assertThat(run.succeeded()).as(run::complaint).isTrue();
      return lines;
    }
  }

  /** Returns when each packet of a track is played, in order. */
  double[] times(String stream, String name) throws IOException {
    return probe(stream, "packet=pts_time", name).stream()
        .mapToDouble(line -> Double.parseDouble(line.split(",", -1)[0]))
        .sorted()
        .toArray();
  }

  /** Returns a digest of a track's packets. */
  String digest(String stream, String name) {
    return ffmpeg("-i @" + name + " -map 0:" + stream + " -c copy -f md5 -");
  }
}
