package io.sluice.stream;

import io.sluice.codec.Action;
import io.sluice.codec.FramePlan;
import io.sluice.io.Varint;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.lang.foreign.MemorySegment;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * Reads the packets that follow one sequence header, and knows from their order which frame each
 * is. It trusts none of a window's bytes, and consumes none.
 */
public final class PacketParser {
  private static final int MAX_FIELD_BYTES = 6 + 4 * Varint.MAX_BYTES;

  private final Unit.Start start;
  private final MiniGop miniGop = new MiniGop();
  private long due;
  private int size;

  /** Starts just before the header's key frame. */
  public PacketParser(Unit.Start start) {
    this.start = start;
    due = start.number();
  }

  /** Parses a live packet whose sequence header has not been seen. */
  public static Optional<Unit.Foreign> withoutHeader(ByteWindow window) {
    var format = VideoFormat.of(8192, 8192, new Ratio(1, 1));
    var parser = new PacketParser(new Unit.Start(StreamHeader.of(format, "unknown", 0), 0, 0));
    return parser.parse(window, false) instanceof Unit.Foreign foreign
        ? Optional.of(foreign)
        : Optional.empty();
  }

  /** Returns the sequence header. */
  public Unit.Start start() {
    return start;
  }

  /** Returns the number after the highest so far. */
  public long due() {
    return due;
  }

  /** Returns the B-frames that are still to come. */
  MiniGop miniGop() {
    return miniGop;
  }

  /** Returns the time that the frame rate gives a frame. */
  public long nominalMicros(long number) {
    return Syntax.nominalMicros(start, number);
  }

  /** Returns the size that the packet last parsed claims, or 0 if it was not all there. */
  public int size() {
    return size;
  }

  /**
   * Parses the packet at the front of a window.
   *
   * @param key whether the sequence header came just before, so that this must be its key frame
   */
  public Unit parse(ByteWindow window, boolean key) {
    size = 0;
    var fields = new Fields(window, 0, MAX_FIELD_BYTES);
    PacketFields head =
        start.header().version() < 3
            ? PacketFields.beforeVersion3(fields, due)
            : PacketFields.of(fields);
    if (fields.fault().isPresent()) {
      return fields.fault().get();
    }
    boolean between =
        head.code() == Syntax.BIDIRECTIONAL || (head.code() == Syntax.REPEAT && !miniGop.isDone());
    if (!head.isPossible()
        || (head.code() == Syntax.KEY) != key
        || between == miniGop.isDone()
        || head.length() > Syntax.maxPayloadBytes(start.header().format())) {
      return Unit.Fault.DAMAGED;
    }
    long expected = between ? miniGop.next() : due + head.bframes();
    long number = head.number().orElse(expected);
    int end = fields.cursor() + (int) head.length();
    if (!window.has(end + (head.live() ? Integer.BYTES : Syntax.CRC_BYTES))) {
      return Unit.Fault.CUT;
    }
    size = end + (head.live() ? Integer.BYTES : Syntax.CRC_BYTES);
    if (head.live()) {
      int sender = window.crc32(end) ^ (int) new Fields(window, end, size).bigEndian(Integer.BYTES);
      if (!start.header().sender().equals(OptionalInt.of(sender))) {
        return new Unit.Foreign(sender, number);
      }
    } else if (window.crc16(size, head.number().isPresent() ? 0 : number) != 0) {
      return Unit.Fault.DAMAGED;
    }
    if ((key || between) && number != expected) {
      return Unit.Fault.DAMAGED;
    }
    return packet(head, number, window.slice(fields.cursor(), (int) head.length()));
  }

  /** Moves past a packet that was parsed. */
  public void accept(FramePacket packet) {
    if (miniGop.isDone()) {
      miniGop.open(packet.number(), packet.bframes(), packet.number() - packet.bframes() - 1);
      due = packet.number() + 1;
    } else {
      miniGop.advance(packet.kind() == Kind.REPEAT);
    }
  }

  private FramePacket packet(PacketFields head, long number, MemorySegment payload) {
    long micros = nominalMicros(number) + 1000 * head.lateMillis();
    FramePlan plan =
        head.code() == Syntax.KEY
            ? FramePlan.key(number, micros)
            : miniGop.isDone()
                ? FramePlan.predicted(
                    number, micros, number - head.bframes() - Math.max(head.distance(), 1))
                : miniGop.plan(micros);
    if (head.code() == Syntax.REPEAT) {
      return FramePacket.repeat(plan);
    }
    Kind kind =
        head.code() == Syntax.KEY
            ? Kind.INTRA
            : head.distance() > 0 ? Kind.RECOVERY : Kind.PREDICTED;
    return new FramePacket(
        kind,
        plan,
        head.bframes(),
        Action.ofIndices(head.lambdaIndex(), head.scalePercent()),
        head.pictureCheck(),
        payload);
  }
}
