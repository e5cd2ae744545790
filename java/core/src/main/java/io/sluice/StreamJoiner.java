package io.sluice;

import io.sluice.stream.JoinedTracks;
import io.sluice.stream.Joining;
import io.sluice.stream.StreamOutput;
import io.sluice.stream.StreamReader;
import io.sluice.stream.StreamSource;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;

/** Joins streams end to end into one ordinary stream, without decoding them. */
public final class StreamJoiner {
  private StreamJoiner() {}

  /**
   * Writes the parts' frames in order, numbered from 0, and leaves the output open. The result is
   * Matroska if any part is, with the parts' sound, subtitles and chapters.
   *
   * @return the number of frames
   * @throws SluiceException if a part is damaged, or differs from the first in its format, its
   *     model or its tracks
   */
  public static long join(List<Path> parts, OutputStream output) {
    if (parts.isEmpty()) {
      throw new IllegalArgumentException("there are no parts to join");
    }
    var tracks = new JoinedTracks(parts);
    var stream = StreamOutput.to(output, tracks.isMatroska());
    stream.attach(tracks);
    var joiner = new Joining(stream);
    for (int i = 0; i < parts.size(); i++) {
      try (var source = StreamSource.open(parts.get(i))) {
        StreamReader reader = source.reader();
        tracks.enter(i, source.otherTracks());
        joiner.append(reader, source.name(), tracks.shiftMicros(i));
      }
    }
    joiner.finish();
    return joiner.frames();
  }
}
