package io.sluice.stream;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** The packets that a seek has passed since the last intra frame. Only they may need decoding. */
public final class Backlog {
  // A longer GOP is decoded as it is passed.
  private static final long MOST_BYTES = 64 << 20;
  private static final int BYTES_AROUND_A_PACKET = 128;

  private final Consumer<FramePacket> decoder;
  private final List<FramePacket> packets = new ArrayList<>();
  private long bytes;

  /** Creates an empty backlog for this decoder. */
  public Backlog(Consumer<FramePacket> decoder) {
    this.decoder = decoder;
  }

  /** Keeps a copy of a packet whose picture is not wanted. */
  public void add(FramePacket packet) {
    if (packet.kind() == FramePacket.Kind.INTRA || bytes > MOST_BYTES) {
      clearFor(packet);
    }
    packets.add(
        new FramePacket(
            packet.kind(),
            packet.index(),
            packet.distance(),
            packet.action(),
            packet.pictureCheck(),
            MemorySegment.ofArray(packet.payload().toArray(JAVA_BYTE))));
    bytes += packet.payload().byteSize() + BYTES_AROUND_A_PACKET;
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
