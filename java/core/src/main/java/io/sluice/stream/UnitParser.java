package io.sluice.stream;

import io.sluice.codec.Action;
import io.sluice.io.Varint;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.stream.Unit.Fault;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;

/** Reads the unit at the front of a window, trusting none of its bytes and consuming none. */
public final class UnitParser {
  private static final int MAX_FIELD_BYTES = 4 + 1 + 3 * Varint.MAX_BYTES + 2;

  private final ByteWindow window;
  private int cursor;
  private int limit;
  private int size;
  private boolean overrun;
  private long rejectedBytes;

  /** Creates a parser that looks wherever the window stands at each call. */
  public UnitParser(ByteWindow window) {
    this.window = window;
  }

  /** Returns the size of the unit last parsed. */
  public int size() {
    return size;
  }

  /** Tells whether a mark stands here, as against a packet other than an intra one. */
  public boolean atMark() {
    return window.has(1) && Kind.BY_CODE.get(window.get(0) >> 6) == Kind.INTRA;
  }

  /** Tells whether the bytes here, damaged or not, carry this frame's sequence number. */
  public boolean claimsToBe(long index) {
    begin(2);
    int sequence = (int) (bigEndian(2) >> (Syntax.SEQUENCE_SHIFT - 16));
    return !overrun && (sequence - index) % Syntax.SEQUENCE_PERIOD == 0;
  }

  /** Parses a mark. */
  public Unit mark() {
    begin(Syntax.MARK_PREFIX_BYTES);
    if (bigEndian(Syntax.MAGIC_BYTES) != Syntax.MAGIC && !overrun) {
      return Fault.DAMAGED;
    }
    int version = next();
    int length = next();
    limit += length;
    if (overrun || !window.has(limit + Syntax.CRC_BYTES)) {
      return Fault.CUT;
    }
    if (!checksumHolds(limit)) {
      return Fault.DAMAGED;
    }
    if (version < 1 || version > Syntax.VERSION) {
      return new Unit.Unsupported(
          "the stream is of version "
              + version
              + ", and this Sluice reads up to version "
              + Syntax.VERSION
              + "; use a newer Sluice");
    }
    long index = varint();
    if (overrun) {
      return Fault.DAMAGED;
    }
    try {
      return cursor == limit ? new Unit.End(index) : new Unit.Start(header(version), index);
    } catch (IllegalArgumentException e) {
      return new Unit.Unsupported("the stream's header is refused: " + e.getMessage());
    }
  }

  /**
   * Parses a packet.
   *
   * @param expected the number of the frame that is due, near which the sequence number is placed
   * @param afterStart whether a start mark came just before, so that this must be its intra packet
   */
  public Unit packet(VideoFormat format, long expected, boolean afterStart) {
    begin(MAX_FIELD_BYTES);
    int word = (int) bigEndian(4);
    Kind kind = Kind.BY_CODE.get(word >>> Syntax.KIND_SHIFT);
    int percent = (word & Syntax.SCALED) != 0 ? next() : 100;
    long length =
        ((word & Syntax.LONG) != 0 ? varint() << Syntax.LENGTH_BITS : 0)
            | (word & (Syntax.LONG - 1));
    long ahead = (word >>> Syntax.SEQUENCE_SHIFT) - expected + Syntax.LATE_FRAMES;
    long index =
        kind == Kind.RECOVERY
            ? varint()
            : expected + Math.floorMod(ahead, Syntax.SEQUENCE_PERIOD) - Syntax.LATE_FRAMES;
    long distance = kind == Kind.RECOVERY ? varint() : 1;
    int pictureCheck = (int) bigEndian(kind.checkBytes());
    if (overrun) {
      return window.has(cursor + 1) ? Fault.DAMAGED : Fault.CUT;
    }
    if ((kind == Kind.INTRA) != afterStart
        || (afterStart && index != expected)
        || percent < 50
        || percent > 100
        || length > (kind == Kind.REPEAT ? 0 : Syntax.maxPayloadBytes(format))) {
      return Fault.DAMAGED;
    }
    int end = cursor + (int) length;
    if (!window.has(end + Syntax.CRC_BYTES)) {
      return Fault.CUT;
    }
    if (!checksumHolds(end)) {
      rejectedBytes += end;
      return Fault.DAMAGED;
    }
    var action = Action.ofIndices((word >> Syntax.LAMBDA_SHIFT) & Action.MAX_LAMBDA_INDEX, percent);
    // No frame comes before 0, so such a sequence number lies ahead.
    long placed = index < 0 ? index + Syntax.SEQUENCE_PERIOD : index;
    return new FramePacket(
        kind, placed, distance, action, pictureCheck, window.slice(cursor, (int) length));
  }

  /** Returns the total size of the packets whose checksum failed. */
  long rejectedBytes() {
    return rejectedBytes;
  }

  private StreamHeader header(int version) {
    int flags = next();
    int siting = (flags >> Syntax.SITING_SHIFT) & 3;
    if ((flags & Syntax.OTHER_SAMPLES) != 0 || siting >= FormatCodes.SITINGS.size()) {
      throw new IllegalArgumentException("its samples are of a kind that needs a newer Sluice");
    }
    var format =
        new VideoFormat(
            intVarint(),
            intVarint(),
            ratio(),
            (flags & Syntax.HAS_ASPECT) != 0 ? ratio() : new Ratio(1, 1),
            FormatCodes.RANGES.get(flags & 1),
            FormatCodes.MATRICES.get((flags >> Syntax.MATRIX_SHIFT) & 3),
            FormatCodes.SITINGS.get(siting));
    int history = (flags & Syntax.HAS_HISTORY) != 0 ? next() : 0;
    VideoTags tags = version >= Syntax.TAGGED_VERSION ? tags() : VideoTags.NONE;
    long modelHash = bigEndian(Long.BYTES);
    var name = new StringBuilder();
    while (!overrun && cursor < limit) {
      name.append((char) next());
    }
    return new StreamHeader(format, tags, name.toString(), modelHash, history);
  }

  private VideoTags tags() {
    var tags = VideoTags.NONE.withPrimaries(next()).withTransfer(next()).withMatrix(next());
    int order = next();
    if (order >= FormatCodes.FIELD_ORDERS.size()) {
      throw new IllegalArgumentException("its field order is of a kind that needs a newer Sluice");
    }
    return tags.withFieldOrder(FormatCodes.FIELD_ORDERS.get(order));
  }

  private boolean checksumHolds(int end) {
    size = end + Syntax.CRC_BYTES;
    return window.crc16(size) == 0;
  }

  private void begin(int maxBytes) {
    cursor = 0;
    size = 0;
    limit = maxBytes;
    overrun = false;
  }

  private Ratio ratio() {
    return new Ratio(intVarint(), intVarint());
  }

  private int intVarint() {
    long value = varint();
    if (value > Integer.MAX_VALUE) {
      throw new IllegalArgumentException(value + " is too large for a size or a ratio");
    }
    return (int) value;
  }

  private long varint() {
    long value = Varint.read(this::next);
    overrun |= value < 0;
    return Math.max(value, 0);
  }

  private long bigEndian(int count) {
    long value = 0;
    for (int i = 0; i < count; i++) {
      value = (value << 8) | next();
    }
    return value;
  }

  // Gives zeros past the end, so that a caller can read all of its fields and then check once.
  private int next() {
    overrun |= cursor >= limit || !window.has(cursor + 1);
    return overrun ? 0 : window.get(cursor++);
  }
}
