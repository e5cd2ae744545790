package io.sluice.stream;

import org.jspecify.annotations.Nullable;

/** Reads the times of a live encoder's packets, which are given to it in order. */
public final class PacketTimes {
  private @Nullable PacketParser parser;
  private long micros;

  /** Returns a packet's time. Bytes that hold no frame have the last one's. */
  public long microsOf(byte[] packet) {
    var window = new ByteWindow(packet);
    boolean key = HeaderParser.isAt(window);
    if (key && HeaderParser.parse(window) instanceof Unit.Start start) {
      parser = new PacketParser(start);
      window.skip(HeaderParser.size(window));
    }
    if (parser != null && parser.parse(window, key) instanceof FramePacket frame) {
      parser.accept(frame);
      micros = frame.plan().micros();
    }
    return micros;
  }
}
