package io.sluice.stream;

import io.sluice.error.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Writes the packets of several streams as one, with their frames numbered from 0. */
public final class Joining {
  private final StreamOutput output;
  // A mini-GOP's packets wait here, as a container wants their times in the order of showing.
  private final List<FramePacket> miniGop = new ArrayList<>();
  private @Nullable PacketWriter writer;
  private String firstName = "";
  private long frames;
  private long endMicros;
  private long bytes;

  /** Starts on an output. */
  public Joining(StreamOutput output) {
    this.output = output;
  }

  /**
   * Adds a stream's frames, so much later than it has them.
   *
   * @throws io.sluice.SluiceException if it is damaged, or of another kind than the first
   */
  public void append(StreamReader reader, String name, long shiftMicros) {
    if (writer == null) {
      writer = new PacketWriter(reader.header());
      firstName = name;
    } else if (!writer.header().continuesWith(reader.header())) {
      throw Failure.of(name + ": its format, codec or weights differ from those of " + firstName);
    }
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
          add(whole.packet().copy().moved(frames - reader.firstFrame(), shiftMicros), writer);
        }
        case StreamReader.Gap gap ->
            throw Failure.of(name + ": at frame " + gap.number() + ": " + gap.cause());
        case StreamReader.Stop stop ->
            throw Failure.of(name + ": the stream is cut at frame " + stop.number());
      }
    }
    frames += reader.endFrame() - reader.firstFrame();
    endMicros = reader.endMicros() + shiftMicros;
  }

  /** Ends the stream, and returns the size of the whole output. */
  public long finish() {
    byte[] end = Objects.requireNonNull(writer).end(frames, endMicros).take();
    bytes += end.length;
    return output.finish(end, endMicros);
  }

  /** Returns the frames so far. */
  public long frames() {
    return frames;
  }

  /** Returns the stream's bytes so far, without any container. */
  public long bytes() {
    return bytes;
  }

  private void add(FramePacket packet, PacketWriter packets) {
    miniGop.add(packet);
    if (miniGop.size() > miniGop.getFirst().bframes()) {
      long[] times = miniGop.stream().mapToLong(held -> held.plan().micros()).sorted().toArray();
      for (int i = 0; i < times.length; i++) {
        byte[] laidOut = packets.frame(miniGop.get(i)).take();
        bytes += laidOut.length;
        output.write(
            packets.header().format(),
            times[i],
            miniGop.get(i).kind() == FramePacket.Kind.INTRA,
            laidOut);
      }
      miniGop.clear();
    }
  }
}
