package io.sluice.cli;

import io.sluice.io.ScratchFolder;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.util.List;

/**
 * Encodes and decodes a small clip while the JVM records its ahead-of-time cache. Later starts then
 * skip the loading, linking and profiling of all that these two commands use.
 */
final class Rehearsal {
  private static final int FRAMES = 24;

  private Rehearsal() {}

  static void main() {
    var format = VideoFormat.of(320, 192, new Ratio(30, 1));
    var terminal = Terminal.ofThisProcess();
    try (var folder = ScratchFolder.create()) {
      try (var clip = VideoReader.synthetic(format, FRAMES, 1);
          var writer = VideoWriter.create(folder.file("clip.y4m"), format)) {
        clip.forEach(writer::write);
      }
      String video = folder.file("clip.y4m").toString();
      String stream = folder.file("clip.sluice").toString();
      Main.run(List.of("encode", video, "-o", stream, "--bitrate", "2M"), terminal);
      Main.run(
          List.of("encode", video, "-o", stream, "--bitrate", "2M", "--lookahead", "0", "-y"),
          terminal);
      Main.run(List.of("decode", stream, "-o", video, "-y"), terminal);
    }
    Main.main(new String[] {"help"}); // for what a start and an exit use
  }
}
