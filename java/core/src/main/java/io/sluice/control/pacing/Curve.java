package io.sluice.control.pacing;

import java.util.function.IntToDoubleFunction;

/** Bits by the base lambda: known at five even steps, and straight in their logarithm elsewhere. */
final class Curve {
  static final int POINTS = 5;
  // Where the analysis sees nothing to code, a finer quantiser still finds a little.
  private static final double LEAST_SLOPE = 0.15;
  private static final double MOST_SLOPE_BEYOND = 0.9;

  private final double first;
  private final double step;
  private final double[] logs = new double[POINTS];

  /** Takes the bits at each of the base lambdas that {@link #base} gives. */
  Curve(double centre, double step, IntToDoubleFunction bits) {
    first = base(centre, step, 0);
    this.step = step;
    for (int point = 0; point < POINTS; point++) {
      double own = Math.log(Math.max(bits.applyAsDouble(point), 1));
      logs[point] = point == 0 ? own : Math.max(own, logs[point - 1] + LEAST_SLOPE * step);
    }
  }

  static double base(double centre, double step, int point) {
    return centre + step * (point - POINTS / 2);
  }

  double at(double base) {
    double place = (base - first) / step;
    int below = Math.clamp((long) place, 0, POINTS - 2);
    double within = Math.clamp(place - below, 0, 1);
    double rise = logs[below + 1] - logs[below];
    return Math.exp(
        logs[below]
            + within * rise
            + (place - below - within) * Math.min(rise, MOST_SLOPE_BEYOND * step));
  }
}
