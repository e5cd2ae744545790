package io.sluice.loop;

import io.sluice.stream.FramePacket;
import io.sluice.stream.StreamReader.Whole;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** The packets that a seek has passed since the last key frame. Only they may need decoding. */
public final class Backlog {
  // A longer GOP is decoded as it is passed.
  private static final long MOST_BYTES = 64 << 20;
  private static final int BYTES_AROUND_A_PACKET = 128;

  private final Consumer<Whole> decoder;
  private final List<Whole> packets = new ArrayList<>();
  private long bytes;

  /** Creates an empty backlog for this decoder. */
  public Backlog(Consumer<Whole> decoder) {
    this.decoder = decoder;
  }

  /** Keeps a copy of a packet whose picture is not wanted. */
  public void add(Whole whole) {
    if (whole.packet().kind() == FramePacket.Kind.INTRA || bytes > MOST_BYTES) {
      clearFor(whole.packet());
    }
    packets.add(whole.copy());
    bytes += whole.bytes() + BYTES_AROUND_A_PACKET;
  }

  /** Decodes the backlog if this packet depends on it, and empties it. */
  public void clearFor(FramePacket next) {
    if (next.kind() == FramePacket.Kind.INTRA) {
      drop();
    } else {
      decode();
    }
  }

  /** Decodes the backlog, and empties it. */
  public void decode() {
    packets.forEach(decoder);
    drop();
  }

  /** Empties the backlog. */
  public void drop() {
    packets.clear();
    bytes = 0;
  }
}
