package io.sluice.control.baseline;

/**
 * A power law between lambda and bits per pixel, {@code ln lambda = a + b ln bpp}, that follows a
 * video by least mean squares on the logarithm's error.
 */
final class Hyperbola {
  private final double rate;
  private double logLambdaAtCentre;
  private double slope;
  private final double centre;

  /**
   * Starts from one known point. The slope turns about that point, so that the two terms learn
   * independently whatever the bitrate.
   */
  Hyperbola(double logLambda, double bitsPerPixel, double slope, double rate) {
    logLambdaAtCentre = logLambda;
    centre = Math.log(bitsPerPixel);
    this.slope = slope;
    this.rate = rate;
  }

  double logLambda(double bitsPerPixel) {
    return logLambdaAtCentre + slope * (Math.log(bitsPerPixel) - centre);
  }

  double bitsPerPixel(double logLambda) {
    return Math.exp(centre + (logLambda - logLambdaAtCentre) / slope);
  }

  void learn(double logLambda, double bitsPerPixel) {
    double error = Math.clamp(logLambda - logLambda(bitsPerPixel), -2.3, 2.3);
    logLambdaAtCentre += rate * error;
    double lever = Math.clamp(Math.log(bitsPerPixel) - centre, -1, 1);
    slope = Math.clamp(slope + 0.1 * rate * error * lever, 0.7, 3);
  }
}
