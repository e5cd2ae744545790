package io.sluice.video;

import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;

/**
 * Converts between frames and rows of pixels packed as 0xRRGGBB, by a format's matrix and range.
 */
final class Rgb {
  private final double red;
  private final double blue;
  private final double green;
  private final double black;
  private final double lumaGain;
  private final double chromaGain;
  private final Siting siting;

  Rgb(VideoFormat format) {
    red = format.matrix().redShare();
    blue = format.matrix().blueShare();
    green = 1 - red - blue;
    boolean full = format.range() == Range.FULL;
    black = full ? 0 : 16;
    lumaGain = full ? 1 : 219 / 255.0;
    chromaGain = full ? 1 : 224 / 255.0;
    siting = format.siting();
  }

  /** Fills an even row of a frame and the row below it, where there is one. */
  void toFrame(int[] upper, int[] lower, Frame frame, int y) {
    int below = Math.min(y + 1, frame.height() - 1);
    for (int x = 0; x < frame.width(); x += 2) {
      double blueSum = 0;
      double redSum = 0;
      for (int corner = 0; corner < 4; corner++) {
        int column = Math.min(x + corner % 2, frame.width() - 1);
        int row = corner < 2 ? y : below;
        int pixel = (row == y ? upper : lower)[column];
        int r = pixel >> 16 & 0xff;
        int b = pixel & 0xff;
        double luma = red * r + green * (pixel >> 8 & 0xff) + blue * b;
        set(frame.y(), column, row, black + lumaGain * luma);
        blueSum += b - luma;
        redSum += r - luma;
      }
      set(frame.u(), x / 2, y / 2, 128 + chromaGain * blueSum / (8 * (1 - blue)));
      set(frame.v(), x / 2, y / 2, 128 + chromaGain * redSum / (8 * (1 - red)));
    }
  }

  /** Converts one row of a frame, with chroma interpolated from where it is sited. */
  void fromFrame(Frame frame, int y, boolean interlaced, int[] pixels) {
    boolean byField = interlaced && frame.u().height() > 1;
    Plane u = byField ? frame.u().field(y % 2) : frame.u();
    Plane v = byField ? frame.v().field(y % 2) : frame.v();
    int row = byField ? y / 2 : y;
    double chromaY = siting == Siting.TOP_LEFT ? row / 2.0 : row / 2.0 - 0.25;
    for (int x = 0; x < frame.width(); x++) {
      double chromaX = siting == Siting.CENTER ? x / 2.0 - 0.25 : x / 2.0;
      double luma = (get(frame.y(), x, y) - black) / lumaGain;
      double b = luma + 2 * (1 - blue) * (between(u, chromaX, chromaY) - 128) / chromaGain;
      double r = luma + 2 * (1 - red) * (between(v, chromaX, chromaY) - 128) / chromaGain;
      double g = (luma - red * r - blue * b) / green;
      pixels[x] = rounded(r) << 16 | rounded(g) << 8 | rounded(b);
    }
  }

  private static double between(Plane plane, double atX, double atY) {
    double x = Math.clamp(atX, 0, plane.width() - 1);
    double y = Math.clamp(atY, 0, plane.height() - 1);
    int left = (int) x;
    int top = (int) y;
    int right = Math.min(left + 1, plane.width() - 1);
    int bottom = Math.min(top + 1, plane.height() - 1);
    double across = x - left;
    double upper = get(plane, left, top) * (1 - across) + get(plane, right, top) * across;
    double lower = get(plane, left, bottom) * (1 - across) + get(plane, right, bottom) * across;
    return upper + (lower - upper) * (y - top);
  }

  private static double get(Plane plane, int x, int y) {
    return plane.depth() == 8 ? plane.get(x, y) : plane.get(x, y) / 4.0;
  }

  private static void set(Plane plane, int x, int y, double value) {
    plane.set(x, y, (int) (value * (1 << (plane.depth() - 8)) + 0.5));
  }

  private static int rounded(double value) {
    return Math.clamp((long) (value + 0.5), 0, 255);
  }
}
