package io.sluice.video;

/**
 * What all frames of a video share. Samples are YCbCr 4:2:0.
 *
 * @param width in luma samples
 * @param height in luma samples
 * @param frameRate frames a second
 * @param pixelAspect a sample's width over its height
 * @param depth bits in a sample: 8 or 10
 * @param range the values that samples span
 * @param matrix how YCbCr relates to RGB
 * @param siting where chroma samples lie among luma samples
 * @param tags how the pictures are to be shown
 */
public record VideoFormat(
    int width,
    int height,
    Ratio frameRate,
    Ratio pixelAspect,
    int depth,
    Range range,
    Matrix matrix,
    Siting siting,
    VideoTags tags) {
  /** The longest side, in luma samples. */
  public static final int MAX_SIDE = 16_384;

  /** The most luma samples in a picture. */
  public static final int MAX_PIXELS = 8192 * 8192;

  /** The values that samples span. */
  public enum Range {
    /** Luma from 16 to 235. */
    LIMITED,
    /** Luma from 0 to 255. */
    FULL
  }

  /**
   * How YCbCr relates to RGB.
   *
   * @param codePoint in ITU-T H.273
   */
  public record Matrix(int codePoint) {
    /** The source did not say. It is taken for BT.601, as ffmpeg takes it. */
    public static final Matrix UNSPECIFIED = new Matrix(VideoTags.UNSPECIFIED);

    /** ITU-R BT.601. */
    public static final Matrix BT601 = new Matrix(6);

    /** ITU-R BT.709. */
    public static final Matrix BT709 = new Matrix(1);

    /** ITU-R BT.2020, non-constant luminance. */
    public static final Matrix BT2020 = new Matrix(9);

    /** Checks the code point. */
    public Matrix {
      CodePoints.checked(codePoint);
    }

    /**
     * Returns the one of the four constants that equals this to within a sample's rounding or two.
     */
    public Matrix nearest() {
      return switch (codePoint) {
        case 1, 7 -> BT709;
        case 4, 5, 6 -> BT601;
        case 9 -> BT2020;
        default -> UNSPECIFIED;
      };
    }

    /** Returns red's share of luma, Kr. */
    public double redShare() {
      return nearest().equals(BT709) ? 0.2126 : equals(BT2020) ? 0.2627 : 0.299;
    }

    /** Returns blue's share of luma, Kb. */
    public double blueShare() {
      return nearest().equals(BT709) ? 0.0722 : equals(BT2020) ? 0.0593 : 0.114;
    }

    /** Returns the constant's name, or else ffmpeg's. */
    @Override
    public String toString() {
      return equals(BT601)
          ? "bt601"
          : equals(BT2020) ? "bt2020" : CodePoints.MATRICES.describe(codePoint);
    }
  }

  /** Where chroma samples lie among luma samples. */
  public enum Siting {
    /** Amid four luma samples, as in JPEG. */
    CENTER,
    /** On the left column, as in MPEG-2. */
    LEFT,
    /** On the top left sample, as in PAL DV. */
    TOP_LEFT
  }

  /** Checks the size against the limits. */
  public VideoFormat {
    checkSize(width, height);
    Plane.checkDepth(depth);
  }

  /** Checks a size against the limits. */
  public static void checkSize(int width, int height) {
    if (width < 1 || height < 1) {
      throw new IllegalArgumentException("a picture cannot be " + width + "x" + height);
    }
    if (width > MAX_SIDE || height > MAX_SIDE || (long) width * height > MAX_PIXELS) {
      throw new IllegalArgumentException(
          width + "x" + height + " is past the limit of 16384 a side and 8192x8192 in area");
    }
  }

  /** Returns a format with square 8-bit samples in limited range. */
  public static VideoFormat of(int width, int height, Ratio frameRate) {
    return new VideoFormat(
        width,
        height,
        frameRate,
        new Ratio(1, 1),
        8,
        Range.LIMITED,
        Matrix.UNSPECIFIED,
        Siting.CENTER,
        VideoTags.NONE);
  }

  /** Returns this format at another size. */
  public VideoFormat withSize(int newWidth, int newHeight) {
    return new VideoFormat(
        newWidth, newHeight, frameRate, pixelAspect, depth, range, matrix, siting, tags);
  }

  /** Returns this format at another frame rate. */
  public VideoFormat withFrameRate(Ratio rate) {
    return new VideoFormat(width, height, rate, pixelAspect, depth, range, matrix, siting, tags);
  }

  /** Returns this format with samples of another shape. */
  public VideoFormat withPixelAspect(Ratio aspect) {
    return new VideoFormat(width, height, frameRate, aspect, depth, range, matrix, siting, tags);
  }

  /** Returns this format at another depth. */
  public VideoFormat withDepth(int bits) {
    return new VideoFormat(
        width, height, frameRate, pixelAspect, bits, range, matrix, siting, tags);
  }

  /** Returns this format with samples that mean something else. */
  public VideoFormat withSamples(Range newRange, Matrix newMatrix, Siting newSiting) {
    return new VideoFormat(
        width, height, frameRate, pixelAspect, depth, newRange, newMatrix, newSiting, tags);
  }

  /** Returns this format with other tags. */
  public VideoFormat withTags(VideoTags newTags) {
    return new VideoFormat(
        width, height, frameRate, pixelAspect, depth, range, matrix, siting, newTags);
  }

  /** Returns the luma samples in a picture. */
  public int pixels() {
    return width * height;
  }
}
