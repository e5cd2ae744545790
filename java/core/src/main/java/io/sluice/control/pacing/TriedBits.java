package io.sluice.control.pacing;

import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;

/** One frame's bits by the logarithm of lambda: by its forecast, as far as trials have not told. */
final class TriedBits {
  // Beyond the trials, the logarithm of the bits changes at least so fast.
  private static final double LEAST_SLOPE = 0.4;

  private final DoubleUnaryOperator forecast;
  private final NavigableMap<Double, Double> trials = new TreeMap<>();

  TriedBits(DoubleUnaryOperator forecast) {
    this.forecast = forecast;
  }

  /** Adds a trial, and returns false if that lambda had been tried. */
  boolean add(double lambda, double bits) {
    return trials.put(lambda, bits) == null;
  }

  double at(double lambda) {
    if (trials.isEmpty()) {
      return forecast.applyAsDouble(lambda);
    }
    Map.Entry<Double, Double> below =
        Objects.requireNonNullElse(trials.floorEntry(lambda), trials.firstEntry());
    Map.Entry<Double, Double> above =
        Objects.requireNonNullElse(trials.ceilingEntry(lambda), trials.lastEntry());
    double distance = lambda - below.getKey();
    if (below.equals(above)) {
      double change =
          Math.abs(
              Math.log(forecast.applyAsDouble(lambda) / forecast.applyAsDouble(below.getKey())));
      return below.getValue()
          * Math.exp(Math.signum(distance) * Math.max(change, LEAST_SLOPE * Math.abs(distance)));
    }
    return below.getValue()
        * Math.pow(
            above.getValue() / below.getValue(), distance / (above.getKey() - below.getKey()));
  }

  /**
   * Returns a lambda, or else the highest below it at which the frame takes at most so many bits,
   * or minus infinity if there is none.
   */
  double within(double lambda, double bits) {
    double least = lambda - Math.log(at(lambda) / Math.max(bits, 1)) / LEAST_SLOPE;
    double fitting = lambda;
    while (fitting > least && at(fitting) > bits) {
      fitting -= 0.2;
    }
    return at(fitting) > bits ? Double.NEGATIVE_INFINITY : fitting;
  }

  /** Returns the highest tried lambda that took at most so many bits, or else the lowest tried. */
  double triedWithin(double bits) {
    return trials.reversed().entrySet().stream()
        .filter(trial -> trial.getValue() <= bits)
        .map(Map.Entry::getKey)
        .findFirst()
        .orElse(trials.firstKey());
  }
}
