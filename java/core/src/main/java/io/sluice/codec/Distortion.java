package io.sluice.codec;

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

  /** Returns luma's PSNR in decibels. */
  public double psnrY() {
    return decibels(mseY);
  }

  /** Returns the planes' PSNR in decibels, weighted 6:1:1. */
  public double psnrYuv() {
    return (6 * decibels(mseY) + decibels(mseU) + decibels(mseV)) / 8;
  }

  private static double decibels(double mse) {
    return 10 * Math.log10(255 * 255 / Math.max(mse, MSE_FLOOR));
  }
}
