package io.sluice.video;

/**
 * What all frames of a video share. Samples are 8-bit YCbCr 4:2:0.
 *
 * @param width in luma samples
 * @param height in luma samples
 * @param frameRate frames a second
 * @param pixelAspect a sample's width over its height
 * @param range the values that samples span
 * @param matrix how YCbCr relates to RGB
 * @param siting where chroma samples lie among luma samples
 */
public record VideoFormat(
    int width,
    int height,
    Ratio frameRate,
    Ratio pixelAspect,
    Range range,
    Matrix matrix,
    Siting siting) {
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

  /** How YCbCr relates to RGB. */
  public enum Matrix {
    /** The source did not say. It is taken for BT.601, as ffmpeg takes it. */
    UNSPECIFIED(0.299, 0.114),
    /** ITU-R BT.601. */
    BT601(0.299, 0.114),
    /** ITU-R BT.709. */
    BT709(0.2126, 0.0722),
    /** ITU-R BT.2020, non-constant luminance. */
    BT2020(0.2627, 0.0593);

    private final double redShare;
    private final double blueShare;

    Matrix(double redShare, double blueShare) {
      this.redShare = redShare;
      this.blueShare = blueShare;
    }

    /** Returns red's share of luma, Kr. */
    public double redShare() {
      return redShare;
    }

    /** Returns blue's share of luma, Kb. */
    public double blueShare() {
      return blueShare;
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
  }

  static void checkSize(int width, int height) {
    if (width < 1 || height < 1) {
      throw new IllegalArgumentException("a picture cannot be " + width + "x" + height);
    }
    if (width > MAX_SIDE || height > MAX_SIDE || (long) width * height > MAX_PIXELS) {
      throw new IllegalArgumentException(
          width + "x" + height + " is past the limit of 16384 a side and 8192x8192 in area");
    }
  }

  /** Returns a format with square samples in limited range. */
  public static VideoFormat of(int width, int height, Ratio frameRate) {
    return new VideoFormat(
        width,
        height,
        frameRate,
        new Ratio(1, 1),
        Range.LIMITED,
        Matrix.UNSPECIFIED,
        Siting.CENTER);
  }

  /** Returns this format at another frame rate. */
  public VideoFormat withFrameRate(Ratio rate) {
    return new VideoFormat(width, height, rate, pixelAspect, range, matrix, siting);
  }

  /** Returns the luma samples in a picture. */
  public int pixels() {
    return width * height;
  }
}
