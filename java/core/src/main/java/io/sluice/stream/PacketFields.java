package io.sluice.stream;

import io.sluice.codec.Action;
import java.util.OptionalLong;

/**
 * What stands before a packet's payload.
 *
 * @param code one of the four in {@link Syntax}
 * @param live whether its checksum names its sender
 * @param number of the frame, if the packet states one
 * @param lateMillis how much later than by the frame rate it is shown
 * @param bframes how many are shown just before it
 * @param distance for a recovery packet, how far back its reference lies; else 0
 */
record PacketFields(
    int code,
    boolean live,
    OptionalLong number,
    long lateMillis,
    int bframes,
    long distance,
    int lambdaIndex,
    int scalePercent,
    int pictureCheck,
    long length) {
  // Before version 3, a packet has its number modulo this, and so far back it counts as late.
  private static final int SEQUENCE_PERIOD = 128;
  private static final int LATE_FRAMES = 32;

  static PacketFields of(Fields fields) {
    int first = fields.next();
    int code = first >> Syntax.CODE_SHIFT;
    boolean coded = code != Syntax.REPEAT;
    boolean live = (first & Syntax.LIVE) != 0;
    int lambda = coded ? (first & 7) << 8 | fields.next() : 0;
    int options = (first & Syntax.HAS_OPTIONS) != 0 ? fields.next() : 0;
    int scale = (options & Syntax.SCALED) != 0 ? fields.next() : 100;
    long distance = (options & Syntax.RECOVERS) != 0 ? fields.varint(Syntax.MAX_NUMBER) : 0;
    OptionalLong number =
        live ? OptionalLong.of(fields.varint(Syntax.MAX_NUMBER)) : OptionalLong.empty();
    long late = (first & Syntax.TIMED) != 0 ? fields.signed(Syntax.MAX_MICROS / 1000) : 0;
    long length = coded ? fields.varint(Integer.MAX_VALUE) : 0;
    int check = coded ? (int) fields.bigEndian(code == Syntax.KEY ? 2 : 1) : 0;
    return new PacketFields(
        code,
        live,
        number,
        late,
        options & Syntax.MAX_BFRAMES,
        distance,
        lambda,
        scale,
        check,
        length);
  }

  /** Reads a packet of version 1 or 2, and places its number near the one that is due. */
  static PacketFields beforeVersion3(Fields fields, long due) {
    // From its top bit down: kind 2, sequence 7, lambda 11, scaled 1, long 1, length 10.
    int word = (int) fields.bigEndian(4);
    boolean recovers = word >>> 30 == 2;
    int code = recovers ? Syntax.PREDICTED : word >>> 30;
    int scale = (word & (1 << 11)) != 0 ? fields.next() : 100;
    long length =
        ((word & (1 << 10)) != 0 ? fields.varint(Integer.MAX_VALUE) << 10 : 0) | (word & 1023);
    long near =
        due + Math.floorMod((word >>> 23) - due + LATE_FRAMES, SEQUENCE_PERIOD) - LATE_FRAMES;
    // No frame comes before 0, so such a sequence number lies ahead.
    long number =
        recovers ? fields.varint(Syntax.MAX_NUMBER) : near < 0 ? near + SEQUENCE_PERIOD : near;
    long distance = recovers ? fields.varint(Syntax.MAX_NUMBER) : 0;
    int check = (int) fields.bigEndian(code == Syntax.KEY ? 2 : 1);
    return new PacketFields(
        code,
        false,
        OptionalLong.of(number),
        0,
        0,
        distance,
        (word >> 12) & Action.MAX_LAMBDA_INDEX,
        scale,
        check,
        length);
  }

  /** Tells whether an encoder could have written them. */
  boolean isPossible() {
    return scalePercent >= 50
        && scalePercent <= 100
        && (code != Syntax.REPEAT || length == 0)
        && (bframes == 0 || (!live && distance == 0))
        && (code == Syntax.PREDICTED || bframes + distance == 0);
  }
}
