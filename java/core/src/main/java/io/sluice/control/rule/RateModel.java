package io.sluice.control.rule;

/**
 * Predicts a frame's bits from its cost curves, its lambda, and how good its references are. The
 * exponents are a regression on {@code lite}; the factors are learned from each video as it goes,
 * which also carries the model over to other codecs. Every lambda here is a logarithm.
 */
public final class RateModel {
  private static final double OVERHEAD_BITS = 64;
  private static final double CENTRE = Math.log(1024);

  private final double pixels;
  private final Factor intra = new Factor(0.3);
  private final Factor predicted = new Factor(0.88);
  private final Factor refining = new Factor(0.75);
  private final Factor coasting = new Factor(0.88);

  /** Creates a model for pictures of this many pixels. */
  public RateModel(int pixels) {
    this.pixels = pixels;
  }

  /** Returns how good the references are after a predicted frame, as the lambda that they match. */
  public static double referenceAfter(double reference, double logLambda) {
    return reference + (logLambda > reference ? 0.7 : 0.15) * (logLambda - reference);
  }

  /** Predicts an intra frame's bits. */
  public double intraBits(CostCurve picture, double logLambda, double scale) {
    return OVERHEAD_BITS + intra.over(1) * plainIntra(picture, logLambda, scale);
  }

  /** Predicts a predicted frame's bits. */
  public double predictedBits(
      CostCurve picture, CostCurve change, double logLambda, double reference, double scale) {
    Factor own = logLambda > reference ? refining : coasting;
    return OVERHEAD_BITS
        + own.over(predictedFactor())
            * plainPredicted(picture, change, logLambda, reference, scale);
  }

  /** Returns how much dearer than the regression this video's intra frames have been. */
  public double intraFactor() {
    return intra.over(1);
  }

  /** Returns the same for its predicted frames. */
  public double predictedFactor() {
    return predicted.over(Math.sqrt(intraFactor()));
  }

  /** Learns from an intra frame. */
  public void learnIntra(CostCurve picture, double logLambda, double scale, long bits) {
    intra.add(plainIntra(picture, logLambda, scale), bits, 0.02);
  }

  /** Learns from a predicted frame. */
  public void learnPredicted(
      Complexity frame, double logLambda, double reference, double scale, long bits) {
    double plain = plainPredicted(frame.intra(), frame.inter(), logLambda, reference, scale);
    predicted.add(plain, bits, 2);
    (logLambda > reference ? refining : coasting).add(plain, bits, 1.5);
  }

  private double plainIntra(CostCurve picture, double logLambda, double scale) {
    double logBitsPerPixel = 0.6 + 0.1 * (logLambda - CENTRE) + 0.85 * picture.logCost(logLambda);
    return pixels * scale * Math.exp(logBitsPerPixel);
  }

  private double plainPredicted(
      CostCurve picture, CostCurve change, double logLambda, double reference, double scale) {
    double gap = Math.clamp(logLambda - reference, -3, 3);
    double logBitsPerPixel =
        -0.9
            + 0.15 * (logLambda - CENTRE)
            + 0.45 * change.logCost(logLambda + 1)
            + 0.25 * picture.logCost(logLambda)
            + (gap > 0 ? 0.6 : 0.4) * gap;
    return pixels * scale * Math.exp(logBitsPerPixel);
  }

  /** Real bits over predicted bits, as a ratio of fading sums, so that large frames count most. */
  private static final class Factor {
    private final double memory;
    private double real;
    private double plain;
    private double trust;

    Factor(double memory) {
      this.memory = memory;
    }

    void add(double plainBits, long bits, double priorFrames) {
      real = memory * real + Math.max(bits - OVERHEAD_BITS, 8);
      plain = memory * plain + plainBits;
      // Each frame shrinks the prior's share, from priorFrames against one.
      trust += (1 - trust) / (1 + priorFrames);
    }

    double over(double prior) {
      return trust == 0 ? prior : trust * real / plain + (1 - trust) * prior;
    }
  }
}
