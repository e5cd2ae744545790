package io.sluice.stream;

import io.sluice.io.Varint;
import io.sluice.video.FrameClock;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.OptionalInt;

/** Lays out sequence headers and the end of a stream, at the start of a buffer. */
final class HeaderWriter {
  private HeaderWriter() {}

  static void start(ByteBuffer bytes, Unit.Start start) {
    StreamHeader header = start.header();
    VideoFormat format = header.format();
    VideoTags tags = format.tags();
    boolean hasAspect = !format.pixelAspect().equals(new Ratio(1, 1));
    boolean hasColour =
        tags.primaries() != VideoTags.UNSPECIFIED
            || tags.transfer() != VideoTags.UNSPECIFIED
            || !FormatCodes.MATRICES.contains(format.matrix());
    int present =
        Syntax.HAS_DESCRIPTION
            | (hasAspect ? Syntax.HAS_ASPECT : 0)
            | (header.history() > 0 ? Syntax.HAS_HISTORY : 0)
            | (hasColour ? Syntax.HAS_COLOUR : 0)
            | (tags.mastering().isPresent() ? Syntax.HAS_MASTERING : 0)
            | (tags.lightLevel().isPresent() ? Syntax.HAS_LIGHT_LEVEL : 0);
    open(
        bytes,
        start.number(),
        present,
        start.micros() - FrameClock.micros(start.number(), format.frameRate()),
        header.sender());
    bytes.put(
        (byte)
            (FormatCodes.RANGES.indexOf(format.range())
                | (FormatCodes.MATRICES.indexOf(format.matrix().nearest()) << Syntax.MATRIX_SHIFT)
                | (FormatCodes.SITINGS.indexOf(format.siting()) << Syntax.SITING_SHIFT)
                | (format.depth() == 10 ? Syntax.TEN_BITS : 0)
                | (FormatCodes.FIELD_ORDERS.indexOf(tags.fieldOrder()) << Syntax.FIELDS_SHIFT)));
    Varint.put(bytes, format.width());
    Varint.put(bytes, format.height());
    put(bytes, format.frameRate());
    if (hasAspect) {
      put(bytes, format.pixelAspect());
    }
    if (header.history() > 0) {
      bytes.put((byte) header.history());
    }
    if (hasColour) {
      bytes
          .put((byte) tags.primaries())
          .put((byte) tags.transfer())
          .put((byte) format.matrix().codePoint());
    }
    tags.mastering()
        .ifPresent(
            display -> {
              display.chromaticities().forEach(value -> bytes.putShort(value.shortValue()));
              bytes.putInt(display.minLuminance()).putInt(display.maxLuminance());
            });
    tags.lightLevel()
        .ifPresent(
            level -> bytes.putShort((short) level.maxCll()).putShort((short) level.maxFall()));
    close(
        bytes.putLong(header.modelHash()).put(header.codec().getBytes(StandardCharsets.US_ASCII)));
  }

  static void end(ByteBuffer bytes, Unit.End end) {
    open(bytes, end.number(), 0, end.lateMicros(), end.sender());
    close(bytes);
  }

  private static void open(
      ByteBuffer bytes, long number, int others, long lateMicros, OptionalInt sender) {
    bytes.putInt((Syntax.MAGIC << 8) | Syntax.VERSION).put((byte) 0);
    Varint.put(bytes, number);
    // Rounding to microseconds, at two places, is not worth any bytes.
    boolean timed = Math.abs(lateMicros) > 2;
    int present =
        others | (timed ? Syntax.HAS_TIME : 0) | (sender.isPresent() ? Syntax.HAS_SENDER : 0);
    if (present != 0) {
      bytes.put((byte) present);
    }
    if (timed) {
      Varint.put(bytes, Varint.zigzag(lateMicros));
    }
    sender.ifPresent(bytes::putInt);
  }

  private static void close(ByteBuffer bytes) {
    bytes.put(Syntax.PREFIX_BYTES - 1, (byte) (bytes.position() - Syntax.PREFIX_BYTES));
    bytes.putShort((short) Syntax.crc16(bytes.array(), bytes.arrayOffset(), bytes.position(), 0));
  }

  private static void put(ByteBuffer bytes, Ratio ratio) {
    Varint.put(bytes, ratio.numerator());
    Varint.put(bytes, ratio.denominator());
  }
}
