package io.sluice.cli;

import io.sluice.video.ReadOptions.Size;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * Reads and shows the values that people type, the same way in every locale. A text that is no such
 * value is an {@link IllegalArgumentException}.
 */
final class Values {
  private static final String DECIMAL = "(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d{1,2})?";
  private static final Pattern NUMBER = Pattern.compile("[-+]?" + DECIMAL);
  private static final Pattern BITS =
      Pattern.compile("(" + DECIMAL + ") ?([kKmMgG]?)(?:b(?:its?)?(?:ps|/s)?|BPS|BITS?(?:/S)?)?");
  private static final Pattern BYTES = Pattern.compile(".*(?:B(?:ps|/s)?|(?i:bytes?(?:/s)?))");
  private static final Pattern FILE_SIZE =
      Pattern.compile("(?i)(" + DECIMAL + ") ?(?:([kmgt])(i)?)?(?:b|bytes)?");
  private static final Pattern SIZE = Pattern.compile("(\\d{1,9}) ?[xX×*:] ?(\\d{1,9})");
  private static final Pattern TIME =
      Pattern.compile("(?:(?:(\\d{1,5}):)?(\\d{1,7}):)?(\\d{1,9}(?:\\.\\d*)?|\\.\\d+)(ms|s)?");
  private static final double MAX_BITS = 1e12;

  private Values() {}

  /** Reads a number of bits, or of bits a second: 500000, 500k, 0.5M, 500kbps or 500 kbit/s. */
  static double bits(String text) {
    var match = BITS.matcher(text);
    if (!match.matches()) {
      throw new IllegalArgumentException(
          BYTES.matcher(text).matches()
              ? "'" + text + "' may mean bytes; give bits, as in 500k or 500kbps"
              : wrong(text, "a number of bits such as 500k, 0.5M or 500000"));
    }
    int digits = match.group(2).isEmpty() ? 0 : 3 + 3 * "kmg".indexOf(lower(match.group(2)));
    double bits = new BigDecimal(match.group(1)).scaleByPowerOfTen(digits).doubleValue();
    if (bits <= 0 || bits > MAX_BITS) {
      throw new IllegalArgumentException("'" + text + "' must be above 0, and at most 1000G");
    }
    return bits;
  }

  static double number(String text) {
    if (!NUMBER.matcher(text).matches() || Double.isInfinite(Double.parseDouble(text))) {
      throw new IllegalArgumentException(wrong(text, "a number"));
    }
    return Double.parseDouble(text);
  }

  static long whole(String text) {
    try {
      return new BigDecimal(NUMBER.matcher(text).matches() ? text : "").longValueExact();
    } catch (ArithmeticException | NumberFormatException e) {
      throw new IllegalArgumentException(wrong(text, "a whole number"), e);
    }
  }

  /** Reads a time as ffmpeg does: 90.5, 90.5s, 500ms, 1:30.5 or 0:01:30.5. */
  static Duration time(String text) {
    var match = TIME.matcher(text);
    if (!match.matches() || (match.group(2) != null && match.group(4) != null)) {
      throw new IllegalArgumentException(wrong(text, "a time such as 90.5, 1:30.5 or 500ms"));
    }
    int digits = "ms".equals(match.group(4)) ? 6 : 9;
    return Duration.ofNanos(new BigDecimal(match.group(3)).scaleByPowerOfTen(digits).longValue())
        .plusMinutes(match.group(2) == null ? 0 : Long.parseLong(match.group(2)))
        .plusHours(match.group(1) == null ? 0 : Long.parseLong(match.group(1)));
  }

  /** Reads a file's size: 8MB, 8M, 8 MiB, 500kB or 8000000. */
  static long bytes(String text) {
    var match = FILE_SIZE.matcher(text);
    if (!match.matches()) {
      throw new IllegalArgumentException(wrong(text, "a size in bytes such as 8MB, 8MiB or 500kB"));
    }
    int power = match.group(2) == null ? 0 : 1 + "kmgt".indexOf(lower(match.group(2)));
    double bytes =
        new BigDecimal(match.group(1))
            .multiply(BigDecimal.valueOf(match.group(3) == null ? 1000 : 1024).pow(power))
            .doubleValue();
    if (bytes < 1 || bytes > 1e15) {
      throw new IllegalArgumentException("'" + text + "' must be from 1 byte to 1000TB");
    }
    return (long) bytes;
  }

  static Size size(String text) {
    var match = SIZE.matcher(text);
    if (!match.matches()) {
      throw new IllegalArgumentException("'" + text + "' is not a size such as 1920x1080");
    }
    return new Size(Integer.parseInt(match.group(1)), Integer.parseInt(match.group(2)));
  }

  static String device(String text) {
    if (!lower(text).matches("cpu|cuda(:\\d{1,3})?")) {
      throw new IllegalArgumentException("'" + text + "' is not cpu, cuda or cuda:N");
    }
    return lower(text);
  }

  /** Returns {@code 499.8 kbit/s}. */
  static String showBitrate(double bitsPerSecond) {
    return format("%.1f kbit/s", bitsPerSecond / 1000);
  }

  /** Returns the speed of work that began at this reading of {@link System#nanoTime}. */
  static String showSpeed(long frames, long startNanos) {
    double rate = frames * 1e9 / (System.nanoTime() - startNanos);
    return format(rate < 1 ? "%.3f frames/s" : "%.1f frames/s", rate);
  }

  /** Returns {@code 1 frame} or {@code 96 frames}. */
  static String showFrames(long frames) {
    return frames + (frames == 1 ? " frame" : " frames");
  }

  /** Formats as {@link String#format} does, in no locale. */
  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency of its own.
  static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }

  static String lower(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  private static String wrong(String text, String expected) {
    var hint = text.contains(",") ? "; write decimals with a point, and thousands unmarked" : "";
    return "'" + text + "' is not " + expected + hint;
  }
}
