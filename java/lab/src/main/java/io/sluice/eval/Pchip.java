package io.sluice.eval;

/** The piecewise cubic of Fritsch and Butland (1984), which never overshoots its points. */
final class Pchip {
  private final double[] x;
  private final double[] y;
  private final double[] slopes;

  /** Takes two points or more, with {@code x} strictly rising. */
  Pchip(double[] x, double[] y) {
    this.x = x.clone();
    this.y = y.clone();
    int last = x.length - 1;
    slopes = new double[x.length];
    for (int i = 1; i < last; i++) {
      if (secant(i - 1) * secant(i) > 0) {
        double before = 2 * width(i) + width(i - 1);
        double after = width(i) + 2 * width(i - 1);
        slopes[i] = (before + after) / (before / secant(i - 1) + after / secant(i));
      }
    }
    slopes[0] = last == 1 ? secant(0) : endSlope(0, 1);
    slopes[last] = last == 1 ? secant(0) : endSlope(last - 1, last - 2);
  }

  double first() {
    return x[0];
  }

  double last() {
    return x[x.length - 1];
  }

  /** Integrates between two places within the points' span. */
  double integral(double from, double to) {
    double sum = 0;
    for (int i = 0; i < x.length - 1; i++) {
      double low = Math.max(from, x[i]);
      double high = Math.min(to, x[i + 1]);
      if (low < high) {
        // Simpson's rule is exact for a cubic.
        sum += (high - low) / 6 * (at(i, low) + 4 * at(i, (low + high) / 2) + at(i, high));
      }
    }
    return sum;
  }

  private double at(int piece, double place) {
    double t = (place - x[piece]) / width(piece);
    double s = 1 - t;
    return s * s * ((1 + 2 * t) * y[piece] + t * width(piece) * slopes[piece])
        + t * t * ((1 + 2 * s) * y[piece + 1] - s * width(piece) * slopes[piece + 1]);
  }

  // A three-point estimate, held back wherever it would bend the end piece out of shape.
  private double endSlope(int end, int inner) {
    double slope =
        ((2 * width(end) + width(inner)) * secant(end) - width(end) * secant(inner))
            / (width(end) + width(inner));
    if (slope * secant(end) <= 0) {
      return 0;
    }
    return Math.abs(slope) > 3 * Math.abs(secant(end)) ? 3 * secant(end) : slope;
  }

  private double width(int piece) {
    return x[piece + 1] - x[piece];
  }

  private double secant(int piece) {
    return (y[piece + 1] - y[piece]) / width(piece);
  }
}
