package io.sluice.codec;

import io.sluice.video.Frame;
import io.sluice.video.Plane;

/**
 * Mean squared errors of a decoded picture against its source, at full size, in 8-bit steps.
 *
 * @param mseY of luma
 * @param mseU of blue chroma
 * @param mseV of red chroma
 */
public record Distortion(double mseY, double mseU, double mseV) {
  // Caps PSNR near 61 dB, so that one flawless frame cannot carry a mean.
  private static final double MSE_FLOOR = 0.05;

  /** Measures a picture against its source, which must be of the same size. */
  public static Distortion between(Frame source, Frame picture) {
    if (source.width() != picture.width() || source.height() != picture.height()) {
      throw new IllegalArgumentException("the two frames differ in size");
    }
    return new Distortion(
        mse(source.y(), picture.y()), mse(source.u(), picture.u()), mse(source.v(), picture.v()));
  }

  /** Returns luma's PSNR in decibels. */
  public double psnrY() {
    return decibels(mseY);
  }

  /** Returns the planes' PSNR in decibels, weighted 6:1:1. */
  public double psnrYuv() {
    return (6 * decibels(mseY) + decibels(mseU) + decibels(mseV)) / 8;
  }

  private static double mse(Plane first, Plane second) {
    long sum = 0;
    for (int y = 0; y < first.height(); y++) {
      for (int x = 0; x < first.width(); x++) {
        long difference =
            (long) (first.get(x, y) << (10 - first.depth()))
                - (second.get(x, y) << (10 - second.depth()));
        sum += difference * difference;
      }
    }
    return (double) sum / 16 / first.width() / first.height();
  }

  private static double decibels(double mse) {
    return 10 * Math.log10(255 * 255 / Math.max(mse, MSE_FLOOR));
  }
}
