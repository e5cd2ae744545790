package io.sluice.video.y4m;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.video.PixelFormat;
import io.sluice.video.PixelFormat.Chroma;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;
import io.sluice.video.VideoTags;
import io.sluice.video.VideoTags.FieldOrder;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The first line of a YUV4MPEG2 stream.
 *
 * @param format of the pictures once they are 4:2:0
 * @param layout of the pictures as stored
 * @param hasFrameRate false if the format's frame rate is a guess
 * @param mixedFields whether each picture says for itself if it is two fields
 */
public record Y4mHeader(
    VideoFormat format, PixelFormat layout, boolean hasFrameRate, boolean mixedFields) {
  public static final String MAGIC = "YUV4MPEG2";
  static final String FRAME = "FRAME";
  static final int MAX_LINE_BYTES = 1 << 16;

  /** ffmpeg 5 refuses a longer header. */
  private static final int MAX_PORTABLE_LENGTH = 95;

  private static final Pattern CICP = Pattern.compile("(\\d{1,3}),(\\d{1,3}),(\\d{1,3})");
  private static final Pattern COLOUR =
      Pattern.compile(
          "(?:(420|422|444|411|440)|mono)(jpeg|mpeg2|paldv|alpha)?(?:p?(8|9|10|12|14|16))?");
  private static final Pattern RATIO = Pattern.compile("(\\d{1,10})(?::(\\d{1,10}))?");

  static Y4mHeader read(ByteInput input) throws IOException {
    var line = new StringBuilder();
    for (int next = input.read(); next != '\n'; next = input.read()) {
      if (next < 0) {
        throw new BadVideoException("the Y4M header is cut off");
      }
      if (line.length() == MAX_LINE_BYTES) {
        throw new BadVideoException("the Y4M header is past the limit of 65,536 bytes");
      }
      line.append((char) next);
    }
    try {
      return parse(tags(line.toString()));
    } catch (IllegalArgumentException e) {
      throw new BadVideoException("the Y4M header is wrong: " + e.getMessage(), e);
    }
  }

  /** Reads the line before a picture, and returns false if the stream ends instead. */
  static boolean readFrameLine(ByteInput input, long frame) throws IOException {
    if (input.atEnd()) {
      return false;
    }
    for (int i = 0; i <= MAX_LINE_BYTES; i++) {
      int next = input.read();
      if (next < 0) {
        throw new BadVideoException("frame " + frame + " ends inside its FRAME line");
      }
      boolean expected =
          i < FRAME.length()
              ? next == FRAME.charAt(i)
              : i > FRAME.length() || next == ' ' || next == '\r' || next == '\n';
      if (!expected) {
        throw new BadVideoException(
            "frame " + frame + " does not start with FRAME: damaged, or not as its header says");
      }
      if (next == '\n') {
        return true;
      }
    }
    throw new BadVideoException(
        "the FRAME line of frame " + frame + " is past the limit of 65,536 bytes");
  }

  /** Returns the header of a stream of 4:2:0 pictures, with its line feed. */
  static String of(VideoFormat format) {
    VideoTags tags = format.tags();
    Matrix matrix = format.matrix();
    var siting =
        switch (format.siting()) {
          case CENTER -> "jpeg";
          case LEFT -> "mpeg2";
          case TOP_LEFT -> "paldv";
        };
    var fields =
        switch (tags.fieldOrder()) {
          case PROGRESSIVE -> "p";
          case TOP_FIRST -> "t";
          case BOTTOM_FIRST -> "b";
        };
    var line =
        String.format(
            Locale.ROOT,
            "%s W%d H%d F%d:%d I%s A%d:%d C420%s XCOLORRANGE=%s",
            MAGIC,
            format.width(),
            format.height(),
            format.frameRate().numerator(),
            format.frameRate().denominator(),
            fields,
            format.pixelAspect().numerator(),
            format.pixelAspect().denominator(),
            format.depth() == 10 ? "p10" : siting,
            format.range());
    // Y4M has no tags for colour. Other readers skip an X tag that they do not know.
    if (!matrix.nearest().equals(Matrix.UNSPECIFIED)) {
      line += " XMATRIX=" + matrix.nearest().toString().toUpperCase(Locale.ROOT);
    }
    if (tags.primaries() != VideoTags.UNSPECIFIED
        || tags.transfer() != VideoTags.UNSPECIFIED
        || !matrix.equals(matrix.nearest())) {
      line += " XCICP=" + tags.primaries() + "," + tags.transfer() + "," + matrix.codePoint();
    }
    // What says nothing new goes first.
    for (var needless : List.of(" XMATRIX=\\w+(?= XCICP)", " XCOLORRANGE=LIMITED")) {
      line = line.length() > MAX_PORTABLE_LENGTH ? line.replaceFirst(needless, "") : line;
    }
    return line + "\n";
  }

  private static Map<String, String> tags(String line) {
    var tags = new HashMap<String, String>();
    for (var word : line.substring(MAGIC.length()).split("[ \t\r]", -1)) {
      int equals = word.indexOf('=');
      if (word.startsWith("X") && equals > 0) {
        tags.put(word.substring(0, equals), word.substring(equals + 1));
      } else if (!word.isEmpty()) {
        tags.put(word.substring(0, 1), word.substring(1));
      }
    }
    return tags;
  }

  private static Y4mHeader parse(Map<String, String> tags) {
    var colour = tags.getOrDefault("C", tags.getOrDefault("XYSCSS", "420"));
    var match = COLOUR.matcher(colour.toLowerCase(Locale.ROOT));
    if (!match.matches()) {
      throw new IllegalArgumentException("C" + shown(colour) + " is no known colour space");
    }
    var chroma = match.group(1) == null ? Chroma.MONO : Chroma.ofDigits(match.group(1));
    var suffix = match.group(2) == null ? "" : match.group(2);
    if (suffix.equals("alpha")) {
      if (chroma != Chroma.C444) {
        throw new IllegalArgumentException("C" + colour + " is no known colour space");
      }
      chroma = Chroma.C444_ALPHA;
    }
    var layout =
        new PixelFormat(chroma, match.group(3) == null ? 8 : Integer.parseInt(match.group(3)));
    var siting =
        switch (suffix) {
          case "mpeg2" -> Siting.LEFT;
          case "paldv" -> Siting.TOP_LEFT;
          default -> layout.convertedSiting();
        };
    var frameRate = ratio(tags, "F");
    var cicp = CICP.matcher(tags.getOrDefault("XCICP", ""));
    var matrix = matrix(tags.getOrDefault("XMATRIX", ""));
    var colours = VideoTags.NONE;
    if (cicp.matches()) {
      matrix = new Matrix(Integer.parseInt(cicp.group(3)));
      colours =
          colours
              .withPrimaries(Integer.parseInt(cicp.group(1)))
              .withTransfer(Integer.parseInt(cicp.group(2)));
    }
    var format =
        new VideoFormat(
            side(tags, "W"),
            side(tags, "H"),
            frameRate.orElse(ReadOptions.ASSUMED_FRAME_RATE),
            ratio(tags, "A").orElse(new Ratio(1, 1)),
            layout.frameDepth(),
            "FULL".equalsIgnoreCase(tags.get("XCOLORRANGE")) ? Range.FULL : Range.LIMITED,
            matrix,
            siting,
            colours);
    var fields = tags.getOrDefault("I", "p");
    var order =
        switch (fields) {
          case "t" -> FieldOrder.TOP_FIRST;
          case "b" -> FieldOrder.BOTTOM_FIRST;
          default -> FieldOrder.PROGRESSIVE;
        };
    return new Y4mHeader(
        format.withTags(colours.withFieldOrder(order)),
        layout,
        frameRate.isPresent(),
        fields.equals("m"));
  }

  private static Matrix matrix(String name) {
    for (var matrix : List.of(Matrix.BT601, Matrix.BT709, Matrix.BT2020)) {
      if (matrix.toString().equalsIgnoreCase(name)) {
        return matrix;
      }
    }
    return Matrix.UNSPECIFIED;
  }

  private static int side(Map<String, String> tags, String tag) {
    var text = tags.get(tag);
    if (text == null) {
      throw new IllegalArgumentException("it has no " + tag + " tag");
    }
    return number(tag + text, text);
  }

  /** Returns nothing for a tag that is absent or zero, which is how Y4M says "unknown". */
  private static Optional<Ratio> ratio(Map<String, String> tags, String tag) {
    var text = tags.getOrDefault(tag, "0:0");
    var match = RATIO.matcher(text);
    if (!match.matches()) {
      throw new IllegalArgumentException(tag + shown(text) + " is not a ratio such as 30:1");
    }
    int numerator = number(tag + text, match.group(1));
    int denominator = match.group(2) == null ? 1 : number(tag + text, match.group(2));
    return numerator == 0 || denominator == 0
        ? Optional.empty()
        : Optional.of(new Ratio(numerator, denominator));
  }

  private static int number(String word, String digits) {
    try {
      return Integer.parseInt(digits);
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException(shown(word) + " is not a whole number within limits", e);
    }
  }

  /** Keeps a foreign file's bytes from flooding or steering the terminal. */
  private static String shown(String text) {
    return text.substring(0, Math.min(text.length(), 24)).replaceAll("[^!-~]", "?");
  }
}
