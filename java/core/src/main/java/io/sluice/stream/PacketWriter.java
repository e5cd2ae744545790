package io.sluice.stream;

import io.sluice.SluiceException;
import io.sluice.io.Varint;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** Lays out one frame's bytes, or the end mark, in a buffer that the next call uses again. */
public final class PacketWriter {
  private static final int MAX_OVERHEAD_BYTES = 128;

  private StreamHeader header;
  private ByteBuffer bytes = ByteBuffer.allocate(MAX_OVERHEAD_BYTES);

  /** Creates a writer for one stream. */
  public PacketWriter(StreamHeader header) {
    this.header = header;
  }

  /** Changes the header's tags. No frame may have been laid out yet. */
  public void retag(VideoTags tags) {
    header =
        new StreamHeader(
            header.format(), tags, header.codec(), header.modelHash(), header.history());
  }

  /** Lays out a packet, after a start mark if it is intra. */
  public PacketWriter frame(FramePacket packet) {
    long length = packet.payload().byteSize();
    int limit = Syntax.maxPayloadBytes(header.format());
    if (length > limit) {
      throw new SluiceException(
          "frame "
              + packet.index()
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
    if (packet.kind() == Kind.INTRA) {
      openMark(packet.index());
      putHeader();
      closeMark();
    }
    putPacket(packet, (int) length);
    return this;
  }

  /** Lays out the mark that follows frame {@code index - 1} when it is the last. */
  public PacketWriter end(long index) {
    bytes.clear();
    openMark(index);
    closeMark();
    return this;
  }

  /** Returns the size of what was last laid out. */
  public int size() {
    return bytes.position();
  }

  /** Returns a copy of what was last laid out. */
  public byte[] toByteArray() {
    return Arrays.copyOf(bytes.array(), size());
  }

  /** Writes what was last laid out. */
  public void writeTo(OutputStream output) throws IOException {
    output.write(bytes.array(), 0, size());
  }

  private void putPacket(FramePacket packet, int length) {
    int start = bytes.position();
    boolean scaled = packet.action().scalePercent() < 100;
    int lengthHigh = length >> Syntax.LENGTH_BITS;
    bytes.putInt(
        (Kind.BY_CODE.indexOf(packet.kind()) << Syntax.KIND_SHIFT)
            | ((int) (packet.index() % Syntax.SEQUENCE_PERIOD) << Syntax.SEQUENCE_SHIFT)
            | (packet.action().lambdaIndex() << Syntax.LAMBDA_SHIFT)
            | (scaled ? Syntax.SCALED : 0)
            | (lengthHigh > 0 ? Syntax.LONG : 0)
            | (length & (Syntax.LONG - 1)));
    if (scaled) {
      bytes.put((byte) packet.action().scalePercent());
    }
    if (lengthHigh > 0) {
      Varint.put(bytes, lengthHigh);
    }
    if (packet.kind() == Kind.RECOVERY) {
      Varint.put(bytes, packet.index());
      Varint.put(bytes, packet.distance());
    }
    for (int i = packet.kind().checkBytes() - 1; i >= 0; i--) {
      bytes.put((byte) (packet.pictureCheck() >> (8 * i)));
    }
    MemorySegment.ofBuffer(bytes).copyFrom(packet.payload());
    bytes.position(bytes.position() + length);
    putCrc(start);
  }

  private void putHeader() {
    VideoFormat format = header.format();
    boolean hasAspect = !format.pixelAspect().equals(new Ratio(1, 1));
    bytes.put(
        (byte)
            (FormatCodes.RANGES.indexOf(format.range())
                | (FormatCodes.MATRICES.indexOf(format.matrix()) << Syntax.MATRIX_SHIFT)
                | (FormatCodes.SITINGS.indexOf(format.siting()) << Syntax.SITING_SHIFT)
                | (hasAspect ? Syntax.HAS_ASPECT : 0)
                | (header.history() > 0 ? Syntax.HAS_HISTORY : 0)));
    Varint.put(bytes, format.width());
    Varint.put(bytes, format.height());
    putRatio(format.frameRate());
    if (hasAspect) {
      putRatio(format.pixelAspect());
    }
    if (header.history() > 0) {
      bytes.put((byte) header.history());
    }
    if (header.version() >= Syntax.TAGGED_VERSION) {
      VideoTags tags = header.tags();
      bytes.put((byte) tags.primaries()).put((byte) tags.transfer()).put((byte) tags.matrix());
      bytes.put((byte) FormatCodes.FIELD_ORDERS.indexOf(tags.fieldOrder()));
    }
    bytes.putLong(header.modelHash());
    bytes.put(header.codec().getBytes(StandardCharsets.US_ASCII));
  }

  private void openMark(long index) {
    bytes.putInt((Syntax.MAGIC << 8) | header.version()).put((byte) 0);
    Varint.put(bytes, index);
  }

  private void closeMark() {
    bytes.put(Syntax.MARK_PREFIX_BYTES - 1, (byte) (size() - Syntax.MARK_PREFIX_BYTES));
    putCrc(0);
  }

  private void putCrc(int start) {
    bytes.putShort((short) Syntax.crc16(bytes.array(), start, bytes.position()));
  }

  private void putRatio(Ratio ratio) {
    Varint.put(bytes, ratio.numerator());
    Varint.put(bytes, ratio.denominator());
  }

}
