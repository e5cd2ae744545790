package io.sluice.entropy;

import java.util.function.DoubleUnaryOperator;

/** A distribution around zero at each of many scales, sixteen to an octave. */
public final class ScaleTables {
  // A float's exponent and first four mantissa bits pick the table, so no logarithm is rounded.
  private static final int DROPPED_BITS = 19;
  private static final float LARGEST = 64;
  private static final int REACH_IN_SCALES = 12;

  private final float smallest;
  private final SymbolTable[] tables;

  private ScaleTables(float smallest, DoubleUnaryOperator tail) {
    this.smallest = smallest;
    tables = new SymbolTable[level(LARGEST) - level(smallest) + 1];
    for (int i = 0; i < tables.length; i++) {
      double scale =
          Float.intBitsToFloat((level(smallest) + i << DROPPED_BITS) + (1 << DROPPED_BITS - 1));
      int reach = (int) (REACH_IN_SCALES * scale) + 1;
      var probabilities = new double[2 * reach + 1];
      double beyond = tail.applyAsDouble(0.5 / scale);
      probabilities[reach] = 1 - 2 * beyond;
      for (int k = 1; k <= reach; k++) {
        double further = tail.applyAsDouble((k + 0.5) / scale);
        probabilities[reach + k] = beyond - further;
        probabilities[reach - k] = beyond - further;
        beyond = further;
      }
      tables[i] = new SymbolTable(-reach, probabilities);
    }
  }

  /** Returns Laplace distributions, whose scale is the mean distance from zero. */
  public static ScaleTables laplace() {
    return new ScaleTables(1f / 32, x -> StrictMath.exp(-x) / 2);
  }

  /** Returns Gaussian distributions, whose scale is the standard deviation. */
  public static ScaleTables gaussian() {
    return new ScaleTables(0.11f, ScaleTables::gaussianTail);
  }

  /** Returns the table for a scale. Any float, even one that is no number, has one. */
  public SymbolTable at(float scale) {
    return tables[scale > smallest ? level(Math.min(scale, LARGEST)) - level(smallest) : 0];
  }

  private static int level(float scale) {
    return Float.floatToRawIntBits(scale) >> DROPPED_BITS;
  }

  // Integrating the density by parts gives x + x^3/3 + x^5/(3*5) + ..., whose terms are positive.
  private static double gaussianTail(double x) {
    if (x > 7) {
      return 0;
    }
    double sum = 0;
    double term = x;
    for (int odd = 3; term > 1e-17 * sum; odd += 2) {
      sum += term;
      term *= x * x / odd;
    }
    return 0.5 - sum * StrictMath.exp(-x * x / 2) / Math.sqrt(2 * Math.PI);
  }
}
