package io.sluice.video;

import java.io.Serializable;
import java.util.regex.Pattern;

/** A new size for a video's pictures. Their shape on the screen stays as it is. */
public sealed interface Resize extends Serializable {
  /** Returns a format at this size. */
  VideoFormat applyTo(VideoFormat format);

  /**
   * Reads {@code 720p} or {@code 1280x720}.
   *
   * @throws IllegalArgumentException if the text is neither
   */
  static Resize parse(String text) {
    var match = Pattern.compile("(?i)(\\d{1,5}) ?(?:p|[x×*:] ?(\\d{1,5}))").matcher(text);
    if (!match.matches()) {
      throw new IllegalArgumentException("'" + text + "' is not a size such as 720p or 1280x720");
    }
    int first = Integer.parseInt(match.group(1));
    return match.group(2) == null
        ? new Lines(first)
        : new Exact(first, Integer.parseInt(match.group(2)));
  }

  /**
   * So many square samples on the shorter side, and an even number on the longer.
   *
   * @param lines 720 for 720p, whether the picture lies or stands
   */
  record Lines(int lines) implements Resize {
    /** Checks the size. */
    public Lines {
      VideoFormat.checkSize(lines, lines);
    }

    @Override
    public VideoFormat applyTo(VideoFormat format) {
      double shape = format.width() * format.pixelAspect().value() / format.height();
      int longer =
          Math.clamp(2 * Math.round(lines * Math.max(shape, 1 / shape) / 2), 1, Integer.MAX_VALUE);
      return (shape >= 1 ? format.withSize(longer, lines) : format.withSize(lines, longer))
          .withPixelAspect(new Ratio(1, 1));
    }
  }

  /**
   * Exactly this size. If that is another shape, the samples are no longer square.
   *
   * @param width in luma samples
   * @param height in luma samples
   */
  record Exact(int width, int height) implements Resize {
    /** Checks the size. */
    public Exact {
      VideoFormat.checkSize(width, height);
    }

    @Override
    public VideoFormat applyTo(VideoFormat format) {
      Ratio old = format.pixelAspect();
      Ratio aspect =
          Ratio.nearest(
              (long) old.numerator() * format.width() * height,
              (long) old.denominator() * format.height() * width);
      // 854x480 is meant to be as wide as 1280x720.
      return format
          .withSize(width, height)
          .withPixelAspect(Math.abs(aspect.value() - 1) < 0.005 ? new Ratio(1, 1) : aspect);
    }
  }
}
