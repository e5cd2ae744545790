package io.sluice.control.rule;

import io.sluice.codec.LambdaRange;
import io.sluice.control.Observation;

/** Plays the frames of one window through the rate model. Every lambda here is a logarithm. */
final class Forecast {
  private static final int MAX_STEPS = 12;
  private static final double TOLERANCE = 0.002;

  private final RateModel model;
  private final Complexity frame;
  private final CostCurve usualChange;
  private final Budget.Window window;
  private final double reference;
  private final double lowest;
  private final double highest;
  private final double[] offsets;
  private final boolean[] intra;
  private final long dependents;

  Forecast(
      RateModel model,
      Cascade cascade,
      LambdaRange range,
      Observation now,
      Complexity frame,
      CostCurve usualChange,
      Budget.Window window,
      double reference) {
    this.model = model;
    this.frame = frame;
    this.usualChange = usualChange;
    this.window = window;
    this.reference = reference;
    lowest = Math.log(range.min());
    highest = Math.log(range.max());
    offsets = new double[window.frames()];
    intra = new boolean[window.frames()];
    dependents = now.dependents(0);
    for (int i = 0; i < offsets.length; i++) {
      offsets[i] = cascade.offset(now.schedule().gopPosition(i), now.dependents(i));
      intra[i] = now.schedule().isKey(i);
    }
  }

  Complexity frame() {
    return frame;
  }

  CostCurve usualChange() {
    return usualChange;
  }

  Budget.Window window() {
    return window;
  }

  long dependents() {
    return dependents;
  }

  double offset() {
    return offsets[0];
  }

  /** Gives the window's first frame this offset in place of the cascade's. */
  void promote(double offset) {
    offsets[0] = offset;
  }

  /** Predicts the bits of the window's first frame. */
  double firstBits(double logLambda, double scale) {
    return bits(0, codable(logLambda, scale), reference);
  }

  /**
   * Finds the base lambda within bounds at which the window spends these bits, by guarded secant
   * steps.
   */
  double baseThatFits(
      double bits, double guess, double low, double high, double departure, double scale) {
    double wanted = Math.log(Math.max(bits, 1));
    double base = Math.clamp(guess, low, high);
    double error = Math.log(total(base, departure, scale)) - wanted;
    double slope = 0.7;
    for (int step = 0; step < MAX_STEPS && Math.abs(error) > TOLERANCE; step++) {
      double next = Math.clamp(base - Math.clamp(error / slope, -2, 2), low, high);
      if (next == base) {
        break;
      }
      double nextError = Math.log(total(next, departure, scale)) - wanted;
      slope = Math.clamp((nextError - error) / (next - base), 0.1, 3);
      base = next;
      error = nextError;
    }
    return base;
  }

  /** Predicts the bits of the whole window. */
  double total(double base, double departure, double scale) {
    double sum = 0;
    double quality = reference;
    for (int i = 0; i < offsets.length; i++) {
      double logLambda = codable(base + offsets[i] + (i == 0 ? departure : 0), scale);
      sum += bits(i, logLambda, quality);
      quality = intra[i] ? logLambda : RateModel.referenceAfter(quality, logLambda);
    }
    return sum;
  }

  /** Returns the nearest lambda that the codec covers at a scale, as its full-size equivalent. */
  double codable(double logLambda, double scale) {
    double shift = scale == 1 ? 0 : 2 * Math.log(scale);
    return Math.clamp(logLambda, lowest + shift, highest + shift);
  }

  private double bits(int i, double logLambda, double quality) {
    if (intra[i]) {
      return model.intraBits(frame.intra(), logLambda);
    }
    CostCurve change = i == 0 ? frame.inter() : usualChange;
    return model.predictedBits(frame.intra(), change, logLambda, quality);
  }
}
