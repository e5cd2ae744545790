package io.sluice.stream;

import io.sluice.codec.FramePlan;
import io.sluice.error.Failure;
import io.sluice.io.Varint;
import io.sluice.stream.FramePacket.Kind;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Lays out one frame's bytes, or the stream's end, in a buffer that the next call uses again. */
public final class PacketWriter {
  private static final int MAX_OVERHEAD_BYTES = 256;

  private final long firstNumber;
  private StreamHeader header;
  // Of the last key frame that was kept, and of what was last laid out.
  private Unit.Start start;
  private Unit.Start laidOut;
  private ByteBuffer bytes = ByteBuffer.allocate(MAX_OVERHEAD_BYTES);

  /** Creates a writer for one stream. */
  public PacketWriter(StreamHeader header) {
    this(header, 0);
  }

  /** Creates a writer that adds so much to every frame's number. */
  public PacketWriter(StreamHeader header, long firstNumber) {
    this.firstNumber = firstNumber;
    this.header = header;
    start = new Unit.Start(header, 0, 0);
    laidOut = start;
  }

  /** Returns what the next sequence header will say. */
  public StreamHeader header() {
    return header;
  }

  /** Changes the header. The next packet must be a key frame's, unless it stays the same. */
  public void setHeader(StreamHeader next) {
    header = next;
  }

  /** Lays out a packet, after a sequence header if it is a key frame's. It may yet be replaced. */
  public PacketWriter frame(FramePacket given) {
    FramePacket packet = given.moved(firstNumber, 0);
    long length = packet.payload().byteSize();
    int limit = Syntax.maxPayloadBytes(header.format());
    if (length > limit) {
      throw Failure.of(
          "frame "
              + packet.number()
              + " takes "
              + length
              + " bytes, past the limit of "
              + limit
              + " for a packet; choose a lower rate");
    }
    if (bytes.capacity() < length + MAX_OVERHEAD_BYTES) {
      bytes = ByteBuffer.allocate((int) (length + length / 4) + MAX_OVERHEAD_BYTES);
    }
    bytes.clear();
    laidOut = start;
    if (packet.kind() == Kind.INTRA) {
      laidOut = new Unit.Start(header, packet.number(), packet.plan().micros());
      HeaderWriter.start(bytes, laidOut);
    }
    int first = bytes.position();
    putFields(packet);
    MemorySegment.ofBuffer(bytes).copyFrom(packet.payload());
    bytes.position(bytes.position() + (int) length);
    if (header.sender().isPresent()) {
      bytes.putInt(Syntax.crc32(bytes.array(), first, size()) ^ header.sender().getAsInt());
    } else {
      bytes.putShort((short) Syntax.crc16(bytes.array(), first, size(), packet.number()));
    }
    return this;
  }

  /** Lays out the end of a stream of so many frames, the last of which lasts until this time. */
  public PacketWriter end(long count, long micros) {
    long frames = firstNumber + count;
    HeaderWriter.end(
        bytes.clear(),
        new Unit.End(frames, micros - Syntax.nominalMicros(start, frames), header.sender()));
    return this;
  }

  /** Returns the size of what was last laid out. */
  public int size() {
    return bytes.position();
  }

  /** Makes what was last laid out a part of the stream, and returns a copy of it. */
  public byte[] take() {
    start = laidOut;
    return Arrays.copyOf(bytes.array(), size());
  }

  private void putFields(FramePacket packet) {
    FramePlan plan = packet.plan();
    int code =
        switch (packet.kind()) {
          case INTRA -> Syntax.KEY;
          case REPEAT -> Syntax.REPEAT;
          case PREDICTED, RECOVERY -> plan.layer() > 0 ? Syntax.BIDIRECTIONAL : Syntax.PREDICTED;
        };
    int lambda = packet.action().lambdaIndex();
    int scale = packet.action().scalePercent();
    int options =
        packet.bframes()
            | (scale < 100 ? Syntax.SCALED : 0)
            | (packet.kind() == Kind.RECOVERY ? Syntax.RECOVERS : 0);
    long lateMillis =
        Math.round((plan.micros() - Syntax.nominalMicros(laidOut, plan.number())) / 1e3);
    bytes.put(
        (byte)
            ((code << Syntax.CODE_SHIFT)
                | (header.sender().isPresent() ? Syntax.LIVE : 0)
                | (lateMillis != 0 ? Syntax.TIMED : 0)
                | (options != 0 ? Syntax.HAS_OPTIONS : 0)
                | (lambda >> 8)));
    if (code != Syntax.REPEAT) {
      bytes.put((byte) lambda);
    }
    if (options != 0) {
      bytes.put((byte) options);
    }
    if (scale < 100) {
      bytes.put((byte) scale);
    }
    if (packet.kind() == Kind.RECOVERY) {
      Varint.put(bytes, plan.number() - plan.references().getFirst());
    }
    if (header.sender().isPresent()) {
      Varint.put(bytes, plan.number());
    }
    if (lateMillis != 0) {
      Varint.put(bytes, Varint.zigzag(lateMillis));
    }
    if (code != Syntax.REPEAT) {
      Varint.put(bytes, packet.payload().byteSize());
      for (int i = packet.kind().checkBytes() - 1; i >= 0; i--) {
        bytes.put((byte) (packet.pictureCheck() >> (8 * i)));
      }
    }
  }
}
