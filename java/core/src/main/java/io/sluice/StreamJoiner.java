package io.sluice;

import io.sluice.io.Failures;
import io.sluice.stream.PacketWriter;
import io.sluice.stream.StreamReader;
import io.sluice.stream.StreamSource;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;

/** Joins streams end to end into one ordinary stream, without decoding them. */
public final class StreamJoiner {
  private StreamJoiner() {}

  /**
   * Writes the parts' frames in order, numbered from 0, and leaves the output open.
   *
   * @return the number of frames
   * @throws SluiceException if a part is damaged, or differs from the first in format or model
   */
  public static long join(List<Path> parts, OutputStream output) {
    if (parts.isEmpty()) {
      throw new IllegalArgumentException("there are no parts to join");
    }
    long frames = 0;
    StreamReader first = null;
    for (int i = 0; i < parts.size(); i++) {
      String name = parts.get(i).toString();
      try (var source = new StreamSource(parts.get(i))) {
        var reader = new StreamReader(source.input(), name);
        first = first == null ? reader : first;
        if (!reader.header().equals(first.header())) {
          throw new SluiceException(
              name + ": its format, codec or weights differ from those of " + parts.getFirst());
        }
        frames = append(reader, name, frames, i == parts.size() - 1, output);
      }
    }
    return frames;
  }

  private static long append(
      StreamReader reader, String name, long firstIndex, boolean last, OutputStream output) {
    var writer = new PacketWriter(reader.header());
    long index = firstIndex;
    try {
      for (var item = reader.next(); item != null; item = reader.next()) {
        switch (item) {
          case StreamReader.Whole whole ->
              writer.frame(whole.packet().withIndex(index++)).writeTo(output);
          case StreamReader.Gap gap ->
              throw new SluiceException(
                  name + ": " + new Damage(gap.index(), gap.frames(), gap.cause()).message());
        }
      }
      if (last) {
        writer.end(index).writeTo(output);
        output.flush();
      }
    } catch (IOException e) {
      throw Failures.writing("the joined stream", e);
    }
    return index;
  }
}
