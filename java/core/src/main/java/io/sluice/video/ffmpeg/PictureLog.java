package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.video.Ratio;
import io.sluice.video.VideoTags.FieldOrder;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads what ffmpeg's {@code showinfo} filter logs of each picture. Raw pictures on a pipe say
 * nothing of their time, size or colour, and any of these may change from one to the next.
 */
final class PictureLog implements Consumer<String> {
  private static final String SHOW = "showinfo=checksum=0";
  private static final long PATIENCE_SECONDS = 60;

  // Other threads' messages may land inside a line, so neither pattern relies on how it starts.
  private static final Pattern PICTURE =
      Pattern.compile(
          "n: *\\d+ pts: *(-?\\d+|NOPTS) pts_time:\\S+ +(?:duration: *(-?\\d+) )?.*?fmt:(\\w+)"
              + ".*? sar:(\\d+)/(\\d+) s:(\\d+)x(\\d+) i:([PTB])");
  private static final Pattern COLOUR =
      Pattern.compile("color_(range|space|primaries|trc):([a-z0-9-]+)");
  private static final Pattern VERSION = Pattern.compile("libavformat +(\\d+)\\. *(\\d+)");
  private static final Pattern HDR_METADATA =
      Pattern.compile("side data - .*(mastering display|content light|dolby vision|hdr10\\+)");

  private final BlockingQueue<Picture> pictures = new LinkedBlockingQueue<>();
  private final String[] colour = new String[4];
  private @Nullable MatchResult decoded;
  private boolean started;
  private volatile int libavformat;
  private volatile boolean hdrMetadata;
  private volatile boolean brokenPacket;

  /**
   * The size of a picture.
   *
   * @param width in samples
   * @param height in samples
   * @param pixelAspect a sample's width over its height
   */
  record Shape(int width, int height, Ratio pixelAspect) {
    @Override
    public String toString() {
      return width
          + "x"
          + height
          + (pixelAspect.value() == 1 ? "" : " (samples " + pixelAspect + ")");
    }
  }

  /**
   * A picture's colour, in ffmpeg's words.
   *
   * @param range {@code tv}, {@code pc} or {@code unknown}
   * @param matrix a name or {@code unknown}
   * @param primaries likewise
   * @param transfer likewise
   */
  record Colour(String range, String matrix, String primaries, String transfer) {
    @Override
    public String toString() {
      return String.join("/", range, matrix, primaries, transfer);
    }
  }

  /**
   * One picture.
   *
   * @param stamp in seconds, or NaN
   * @param seconds that it lasts, or NaN
   * @param pixelFormat as decoded
   * @param colour as decoded
   * @param fieldOrder as decoded
   * @param shape as decoded, and turned upright
   * @param delivered as it comes out of ffmpeg
   */
  record Picture(
      double stamp,
      double seconds,
      String pixelFormat,
      Colour colour,
      FieldOrder fieldOrder,
      Shape shape,
      Shape delivered) {}

  /** Returns a chain of filters that logs each picture before and after a conversion. */
  static String around(String conversion) {
    return String.join(",", "settb=AVTB", SHOW, conversion, SHOW);
  }

  @Override
  public void accept(String line) {
    brokenPacket = brokenPacket || Truncation.isLogged(line);
    if (!started) {
      // Until here ffmpeg prints the file's own metadata, which could say anything.
      started = line.equals("[info] Stream mapping:");
      var version = VERSION.matcher(line);
      if (libavformat == 0 && version.find()) {
        libavformat =
            1000 * Integer.parseInt(version.group(1)) + Integer.parseInt(version.group(2));
      }
      return;
    }
    var picture = PICTURE.matcher(line);
    if (picture.find()) {
      add(picture.toMatchResult());
    } else if (decoded != null) {
      hdrMetadata = hdrMetadata || HDR_METADATA.matcher(line.toLowerCase(Locale.ROOT)).find();
      COLOUR.matcher(line).results().forEach(tag -> colour[slot(tag.group(1))] = tag.group(2));
    }
  }

  /** Returns the entry of a picture that ffmpeg has begun to deliver. */
  Picture take() throws IOException {
    try {
      var picture = pictures.poll(PATIENCE_SECONDS, TimeUnit.SECONDS);
      if (picture == null) {
        throw new BadVideoException("this ffmpeg does not describe its pictures as 4.4 to 9 do");
      }
      return picture;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for ffmpeg");
    }
  }

  Optional<Picture> first() {
    return Optional.ofNullable(pictures.peek());
  }

  /** Tells whether ffmpeg's libavformat is older than this. Every build states that version. */
  boolean isOlderThan(int major, int minor) {
    return libavformat > 0 && libavformat < 1000 * major + minor;
  }

  boolean sawHdrMetadata() {
    return hdrMetadata;
  }

  boolean sawBrokenPacket() {
    return brokenPacket;
  }

  private void add(MatchResult line) {
    var before = decoded;
    if (before == null) {
      decoded = line;
      Arrays.fill(colour, "unknown");
      return;
    }
    decoded = null;
    pictures.add(
        new Picture(
            seconds(before.group(1)),
            seconds(before.group(2)),
            before.group(3),
            new Colour(colour[0], colour[1], colour[2], colour[3]),
            switch (before.group(8)) {
              case "T" -> FieldOrder.TOP_FIRST;
              case "B" -> FieldOrder.BOTTOM_FIRST;
              default -> FieldOrder.PROGRESSIVE;
            },
            shape(before),
            shape(line)));
  }

  private static int slot(String tag) {
    return switch (tag) {
      case "range" -> 0;
      case "space" -> 1;
      case "primaries" -> 2;
      default -> 3;
    };
  }

  private static Shape shape(MatchResult line) {
    int across = Integer.parseInt(line.group(4));
    int down = Integer.parseInt(line.group(5));
    return new Shape(
        Integer.parseInt(line.group(6)),
        Integer.parseInt(line.group(7)),
        across > 0 && down > 0 ? new Ratio(across, down) : new Ratio(1, 1));
  }

  private static double seconds(@Nullable String microseconds) {
    return microseconds == null || microseconds.equals("NOPTS")
        ? Double.NaN
        : Double.parseDouble(microseconds) / 1e6;
  }
}
