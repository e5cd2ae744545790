package io.sluice;

import io.sluice.io.Failures;
import io.sluice.stream.PacketWriter;
import io.sluice.stream.StreamHeader;
import io.sluice.stream.StreamReader;
import io.sluice.stream.StreamSource;
import io.sluice.stream.Syntax;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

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
    PacketWriter writer = null;
    long frames = 0;
    long micros = 0;
    try {
      for (Path part : parts) {
        try (var source = new StreamSource(part)) {
          var reader = new StreamReader(source, source.name());
          StreamHeader header = reader.header();
          if (writer == null) {
            writer = new PacketWriter(header);
          } else if (!writer.header().continuesWith(header)) {
            throw new SluiceException(
                part + ": its format, codec or weights differ from those of " + parts.getFirst());
          }
          long start = reader.endMicros();
          append(
              reader, source.name(), frames - reader.firstFrame(), micros - start, writer, output);
          frames += reader.endFrame() - reader.firstFrame();
          micros += reader.endMicros() - start;
        }
      }
      output.write(Objects.requireNonNull(writer).end(frames, micros).take());
      output.flush();
    } catch (IOException e) {
      throw Failures.writing("the joined stream", e);
    }
    return frames;
  }

  private static void append(
      StreamReader reader,
      String name,
      long frames,
      long micros,
      PacketWriter writer,
      OutputStream output)
      throws IOException {
    for (var item = reader.next(); item != null; item = reader.next()) {
      switch (item) {
        case StreamReader.Whole whole -> {
          StreamHeader own = whole.header();
          writer.setHeader(
              new StreamHeader(
                  Syntax.VERSION,
                  own.format(),
                  own.codec(),
                  own.modelHash(),
                  own.history(),
                  own.sender()));
          output.write(writer.frame(whole.packet().moved(frames, micros)).take());
        }
        case StreamReader.Gap gap ->
            throw new SluiceException(
                name + ": " + new Damage(gap.number(), gap.frames(), gap.cause()).message());
        case StreamReader.Stop stop ->
            throw new SluiceException(name + ": the stream is cut at frame " + stop.number());
      }
    }
  }
}
