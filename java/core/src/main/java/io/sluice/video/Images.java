package io.sluice.video;

import java.awt.color.ColorSpace;
import java.awt.image.BufferedImage;
import java.awt.image.IndexColorModel;

/**
 * Converts between frames and Java's images, by a format's matrix and range. An unspecified matrix
 * is taken for BT.601. Alpha is ignored.
 */
public final class Images {
  private Images() {}

  /**
   * Fills a frame from an image.
   *
   * @throws IllegalArgumentException unless both have the format's size
   */
  public static void toFrame(BufferedImage image, VideoFormat format, Frame into) {
    toFrame(image, format, false, false, into);
  }

  /**
   * Fills a frame from an image.
   *
   * @param blended whether what is transparent becomes black
   * @param narrowRange whether the image has black at 16 and white at 235
   */
  public static void toFrame(
      BufferedImage image, VideoFormat format, boolean blended, boolean narrowRange, Frame into) {
    checkSize(image.getWidth(), image.getHeight(), format);
    checkSize(into.width(), into.height(), format);
    var rgb = new Rgb(format);
    int[] upper = new int[format.width()];
    int[] lower = new int[format.width()];
    int[] samples = new int[image.getRaster().getNumBands() * format.width()];
    for (int y = 0; y < format.height(); y += 2) {
      readRow(image, y, samples, upper);
      readRow(image, Math.min(y + 1, format.height() - 1), samples, lower);
      if (narrowRange) {
        widen(upper);
        widen(lower);
      }
      if (blended && image.getColorModel().hasAlpha()) {
        blendOverBlack(image, y, upper);
        blendOverBlack(image, Math.min(y + 1, format.height() - 1), lower);
      }
      rgb.toFrame(upper, lower, into, y);
    }
  }

  /**
   * Returns a new image of a frame.
   *
   * @throws IllegalArgumentException unless the frame has the format's size
   */
  public static BufferedImage toImage(Frame frame, VideoFormat format) {
    checkSize(frame.width(), frame.height(), format);
    var image = new BufferedImage(format.width(), format.height(), BufferedImage.TYPE_INT_RGB);
    paint(frame, format, image);
    return image;
  }

  /** Fills an image of {@code TYPE_INT_RGB}. */
  public static void paint(Frame frame, VideoFormat format, BufferedImage image) {
    var rgb = new Rgb(format);
    int[] row = new int[format.width()];
    for (int y = 0; y < format.height(); y++) {
      rgb.fromFrame(frame, y, format.tags().isInterlaced(), row);
      image.getRaster().setDataElements(0, y, row.length, 1, row);
    }
  }

  private static void readRow(BufferedImage image, int y, int[] samples, int[] pixels) {
    int width = pixels.length;
    var model = image.getColorModel();
    var raster = image.getRaster();
    boolean grey = model.getColorSpace().getType() == ColorSpace.TYPE_GRAY;
    if (model instanceof IndexColorModel
        || model.isAlphaPremultiplied()
        || raster.getSampleModel().getSampleSize(0) > 16
        || !(grey || (model.getColorSpace().isCS_sRGB() && model.getComponentSize(0) >= 8))) {
      image.getRGB(0, y, width, 1, pixels, 0, width);
      return;
    }
    // getRGB is slow, and takes grey for linear light and brightens it.
    raster.getPixels(0, y, width, 1, samples);
    int bands = raster.getNumBands();
    int max = (1 << raster.getSampleModel().getSampleSize(0)) - 1;
    for (int x = 0; x < width; x++) {
      int pixel = 0;
      for (int band = 0; band < 3; band++) {
        int sample = samples[x * bands + (grey ? 0 : band)];
        pixel = pixel << 8 | (max == 255 ? sample : (sample * 255 + max / 2) / max);
      }
      pixels[x] = pixel;
    }
  }

  private static void widen(int[] pixels) {
    for (int x = 0; x < pixels.length; x++) {
      int pixel = 0;
      for (int shift = 0; shift < 24; shift += 8) {
        pixel |=
            Math.clamp((((pixels[x] >> shift & 0xff) - 16) * 255L + 109) / 219, 0, 255) << shift;
      }
      pixels[x] = pixel;
    }
  }

  private static void blendOverBlack(BufferedImage image, int y, int[] pixels) {
    Object stored = null;
    for (int x = 0; x < pixels.length; x++) {
      stored = image.getRaster().getDataElements(x, y, stored);
      int alpha = image.getColorModel().getAlpha(stored);
      int pixel = 0;
      for (int shift = 0; shift < 24; shift += 8) {
        pixel |= ((pixels[x] >> shift & 0xff) * alpha + 127) / 255 << shift;
      }
      pixels[x] = pixel;
    }
  }

  private static void checkSize(int width, int height, VideoFormat format) {
    if (width != format.width() || height != format.height()) {
      throw new IllegalArgumentException(
          "the picture is "
              + (width + "x" + height)
              + ", and the video is "
              + (format.width() + "x" + format.height()));
    }
  }
}
