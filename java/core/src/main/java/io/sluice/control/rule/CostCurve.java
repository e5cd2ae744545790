package io.sluice.control.rule;

/**
 * Roughly how many bits a pixel a residual takes at each lambda, judged from the sizes of its
 * transform coefficients. Only its proportions matter: a {@link RateModel} learns the rest.
 */
public final class CostCurve {
  /** Coefficients are counted in this many classes, half an octave each. */
  static final int CLASSES = 26;

  /** The cost of a residual of zeros, which keeps the logarithm finite. */
  static final double FLOOR = 0.002;

  private static final double LN_2 = Math.log(2);
  // Class k holds magnitudes near 2^(k/2) / 8. A quantiser's step goes as lambda^-0.5, so the class
  // at its dead zone's edge falls by one each time that lambda doubles.
  private static final double EDGE_AT_LAMBDA_1 = 23.5;
  private static final double[] BITS_ABOVE_EDGE = bitsAboveEdge();

  private final double[] bits;
  private final double[] logBits = new double[CLASSES];

  private CostCurve(double[] bits) {
    this.bits = bits;
    for (int edge = 0; edge < CLASSES; edge++) {
      logBits[edge] = Math.log(bits[edge] + FLOOR);
    }
  }

  /** Returns the curve of the coefficients that {@link #classOf} sorted into {@code counts}. */
  static CostCurve of(int[] counts, int pixels) {
    var bits = new double[CLASSES];
    for (int size = 1; size < CLASSES; size++) {
      for (int edge = 0; edge < CLASSES; edge++) {
        bits[edge] += counts[size] * BITS_ABOVE_EDGE[size - edge + CLASSES] / pixels;
      }
    }
    return new CostCurve(bits);
  }

  /** Returns the class of a coefficient that is eight times its orthonormal size. */
  static int classOf(int magnitude) {
    return Math.min(CLASSES - 1, 31 - Integer.numberOfLeadingZeros(magnitude * magnitude | 1));
  }

  /** Returns the logarithm of the cost at a logarithm of lambda. */
  public double logCost(double logLambda) {
    double edge = Math.clamp(EDGE_AT_LAMBDA_1 - logLambda / LN_2, 0, CLASSES - 1.001);
    int below = (int) edge;
    return logBits[below] + (edge - below) * (logBits[below + 1] - logBits[below]);
  }

  /** Returns this curve times a factor. */
  CostCurve times(double factor) {
    var scaled = new double[CLASSES];
    for (int edge = 0; edge < CLASSES; edge++) {
      scaled[edge] = bits[edge] * factor;
    }
    return new CostCurve(scaled);
  }

  /**
   * Moves this running mean toward the newest frame. A spike of one frame, such as a cut, barely
   * counts; a rise that the frame before it shared is taken over at once.
   */
  CostCurve following(CostCurve newest, CostCurve before, double rate) {
    var mean = new double[CLASSES];
    for (int edge = 0; edge < CLASSES; edge++) {
      double lasting = Math.min(newest.bits[edge], before.bits[edge]);
      double ceiling = 2.5 * Math.max(bits[edge], before.bits[edge]) + FLOOR;
      double moved = bits[edge] + rate * (Math.min(newest.bits[edge], ceiling) - bits[edge]);
      mean[edge] = Math.max(moved, lasting / 2.5);
    }
    return new CostCurve(mean);
  }

  private static double[] bitsAboveEdge() {
    var table = new double[2 * CLASSES];
    for (int i = 0; i < table.length; i++) {
      // One bit for each doubling above the edge, and soon nothing below it.
      table[i] = Math.log1p(Math.pow(4, i - CLASSES)) / LN_2 / 4;
    }
    return table;
  }
}
