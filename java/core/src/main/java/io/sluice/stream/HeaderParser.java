package io.sluice.stream;

import io.sluice.video.FrameClock;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoTags;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;

/** Reads a sequence header or the end of a stream, of any version, and trusts none of its bytes. */
public final class HeaderParser {
  // In versions 1 and 2, which mark aspect and history in the byte that describes the samples.
  private static final int OTHER_SAMPLES = 1 << 7;

  private final int version;
  private final Fields fields;

  private HeaderParser(int version, Fields fields) {
    this.version = version;
    this.fields = fields;
  }

  /** Tells whether one stands at the front of a window, as against a packet. */
  public static boolean isAt(ByteWindow window) {
    return window.has(1) && window.get(0) >> Syntax.CODE_SHIFT == Syntax.KEY;
  }

  /** Returns the size of the one that was found at the front of a window. */
  public static int size(ByteWindow window) {
    return Syntax.PREFIX_BYTES + window.get(Syntax.PREFIX_BYTES - 1) + Syntax.CRC_BYTES;
  }

  /** Parses the one at the front of a window, and consumes nothing. */
  public static Unit parse(ByteWindow window) {
    var prefix = new Fields(window, 0, Syntax.PREFIX_BYTES);
    if (prefix.bigEndian(Syntax.MAGIC_BYTES) != Syntax.MAGIC && prefix.fault().isEmpty()) {
      return Unit.Fault.DAMAGED;
    }
    if (!window.has(Syntax.PREFIX_BYTES) || !window.has(size(window))) {
      return Unit.Fault.CUT;
    }
    if (window.crc16(size(window), 0) != 0) {
      return Unit.Fault.DAMAGED;
    }
    int version = prefix.next();
    if (version < 1 || version > Syntax.VERSION) {
      return new Unit.Unsupported(
          "the stream is of version "
              + version
              + ", and this Sluice reads up to version "
              + Syntax.VERSION
              + "; use a newer Sluice");
    }
    var fields = new Fields(window, Syntax.PREFIX_BYTES, size(window) - Syntax.CRC_BYTES);
    try {
      Unit unit = new HeaderParser(version, fields).body();
      return fields.fault().isPresent() ? Unit.Fault.DAMAGED : unit;
    } catch (IllegalArgumentException e) {
      return new Unit.Unsupported("the stream's header is refused: " + e.getMessage());
    }
  }

  private Unit body() {
    long number = fields.varint(Syntax.MAX_NUMBER);
    if (!fields.hasMore()) {
      return new Unit.End(number, 0, OptionalInt.empty());
    }
    int present = fields.next();
    int samples = present;
    if (version < 3) {
      require((samples & OTHER_SAMPLES) == 0);
      present =
          (present & (Syntax.HAS_ASPECT | Syntax.HAS_HISTORY))
              | Syntax.HAS_DESCRIPTION
              | (version == 2 ? Syntax.HAS_COLOUR : 0);
    }
    long late = (present & Syntax.HAS_TIME) != 0 ? fields.signed(Syntax.MAX_MICROS) : 0;
    OptionalInt sender =
        (present & Syntax.HAS_SENDER) != 0
            ? OptionalInt.of((int) fields.bigEndian(Integer.BYTES))
            : OptionalInt.empty();
    if ((present & Syntax.HAS_DESCRIPTION) == 0) {
      return new Unit.End(number, late, sender);
    }
    VideoFormat plain =
        format(version < 3 ? samples & (Syntax.TEN_BITS - 1) : fields.next(), present);
    int history = (present & Syntax.HAS_HISTORY) != 0 ? fields.next() : 0;
    VideoFormat format =
        withHdr((present & Syntax.HAS_COLOUR) != 0 ? withColour(plain) : plain, present);
    long modelHash = fields.bigEndian(Long.BYTES);
    var name = new StringBuilder();
    while (fields.hasMore()) {
      name.append((char) fields.next());
    }
    var header = new StreamHeader(version, format, name.toString(), modelHash, history, sender);
    return new Unit.Start(
        header,
        number,
        Math.min(FrameClock.micros(number, format.frameRate()), Syntax.MAX_MICROS) + late);
  }

  private VideoFormat format(int samples, int present) {
    return new VideoFormat(
        positive(),
        positive(),
        new Ratio(positive(), positive()),
        (present & Syntax.HAS_ASPECT) != 0 ? new Ratio(positive(), positive()) : new Ratio(1, 1),
        (samples & Syntax.TEN_BITS) != 0 ? 10 : 8,
        FormatCodes.RANGES.get(samples & 1),
        FormatCodes.MATRICES.get((samples >> Syntax.MATRIX_SHIFT) & 3),
        coded(FormatCodes.SITINGS, (samples >> Syntax.SITING_SHIFT) & 3),
        VideoTags.NONE.withFieldOrder(
            coded(FormatCodes.FIELD_ORDERS, samples >> Syntax.FIELDS_SHIFT)));
  }

  private VideoFormat withColour(VideoFormat format) {
    VideoTags tags = format.tags().withPrimaries(fields.next()).withTransfer(fields.next());
    var matrix = new Matrix(fields.next());
    return format
        .withSamples(
            format.range(),
            matrix.equals(Matrix.UNSPECIFIED) ? format.matrix() : matrix,
            format.siting())
        .withTags(
            version == 2
                ? tags.withFieldOrder(coded(FormatCodes.FIELD_ORDERS, fields.next()))
                : tags);
  }

  private VideoFormat withHdr(VideoFormat format, int present) {
    Optional<VideoTags.Mastering> mastering = Optional.empty();
    if ((present & Syntax.HAS_MASTERING) != 0) {
      List<Integer> points = Stream.generate(() -> (int) fields.bigEndian(2)).limit(8).toList();
      mastering =
          Optional.of(
              new VideoTags.Mastering(
                  points, (int) fields.bigEndian(4), (int) fields.bigEndian(4)));
    }
    Optional<VideoTags.LightLevel> level =
        (present & Syntax.HAS_LIGHT_LEVEL) != 0
            ? Optional.of(
                new VideoTags.LightLevel((int) fields.bigEndian(2), (int) fields.bigEndian(2)))
            : Optional.empty();
    return format.withTags(format.tags().withHdr(mastering, level));
  }

  private int positive() {
    long value = fields.varint(Long.MAX_VALUE);
    if (value > Integer.MAX_VALUE) {
      throw new IllegalArgumentException(value + " is too large for a size or a ratio");
    }
    return (int) value;
  }

  private static <T> T coded(List<T> values, int code) {
    require(code < values.size());
    return values.get(code);
  }

  private static void require(boolean known) {
    if (!known) {
      throw new IllegalArgumentException("its samples are of a kind that needs a newer Sluice");
    }
  }
}
