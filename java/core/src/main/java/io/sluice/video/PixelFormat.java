package io.sluice.video;

import io.sluice.io.Notices;
import io.sluice.video.VideoFormat.Siting;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * How a file stores the planes of a picture.
 *
 * @param chroma which planes follow luma, and at what size
 * @param depth bits in a sample; above 8, a sample takes two bytes, the low one first
 */
public record PixelFormat(Chroma chroma, int depth) {
  public static final PixelFormat I420 = new PixelFormat(Chroma.C420, 8);

  private static final Pattern PIXEL_FORMAT =
      Pattern.compile("(?:yuv(420|422|444|411|440)p|gray)(?:(9|10|12|14|16)(?:le)?)?");

  /** A form of chroma, with the logarithms of its subsampling. */
  public enum Chroma {
    C420("4:2:0", 1, 1),
    C422("4:2:2", 1, 0),
    C444("4:4:4", 0, 0),
    C444_ALPHA("4:4:4 with alpha", 0, 0),
    C411("4:1:1", 2, 0),
    C440("4:4:0", 0, 1),
    MONO("monochrome", 0, 0);

    final String label;
    public final int shiftX;
    public final int shiftY;

    Chroma(String label, int shiftX, int shiftY) {
      this.label = label;
      this.shiftX = shiftX;
      this.shiftY = shiftY;
    }

    /** Returns the form that three digits such as 422 stand for. */
    public static Chroma ofDigits(String digits) {
      return digits.equals("400") ? MONO : valueOf("C" + digits);
    }
  }

  /** Returns the layout that ffmpeg knows by this name. */
  public static Optional<PixelFormat> named(String name) {
    var match = PIXEL_FORMAT.matcher(name.toLowerCase(Locale.ROOT));
    if (!match.matches()) {
      return Optional.empty();
    }
    return Optional.of(
        new PixelFormat(
            match.group(1) == null ? Chroma.MONO : Chroma.ofDigits(match.group(1)),
            match.group(2) == null ? 8 : Integer.parseInt(match.group(2))));
  }

  /** Returns the depth of the frames that hold its pictures. */
  public int frameDepth() {
    return depth > 8 ? 10 : 8;
  }

  /** Tells a listener if reading it at this depth changes it. */
  public void explain(int read, Consumer<String> notices) {
    if (chroma != Chroma.C420 || depth != read) {
      notices.accept(Notices.converted(describe(), read));
    }
  }

  public int sampleBytes() {
    return depth > 8 ? 2 : 1;
  }

  public int chromaWidth(int width) {
    return Math.ceilDiv(width, 1 << chroma.shiftX);
  }

  public int chromaHeight(int height) {
    return Math.ceilDiv(height, 1 << chroma.shiftY);
  }

  public long frameBytes(int width, int height) {
    int planes =
        switch (chroma) {
          case MONO -> 0;
          case C444_ALPHA -> 3;
          default -> 2;
        };
    long samples =
        (long) width * height + (long) planes * chromaWidth(width) * chromaHeight(height);
    return samples * sampleBytes();
  }

  /** Returns where chroma lies once it has been averaged down to 4:2:0. */
  public Siting convertedSiting() {
    return chroma == Chroma.C422 || chroma == Chroma.C411 ? Siting.LEFT : Siting.CENTER;
  }

  public String describe() {
    return depth + "-bit " + chroma.label;
  }
}
