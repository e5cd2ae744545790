package io.sluice.control.rule;

import io.sluice.codec.LambdaRange;

/**
 * Predicts a frame's bits from its cost curves, its lambda, and how good its references are. Every
 * lambda here is a logarithm, and counts from the middle of the codec's usual ones. The exponents
 * are a regression on {@code lite}, and only a shape: the factors are learned from each video.
 */
public final class RateModel {
  private static final double OVERHEAD_BITS = 64;
  private static final double CENTRE = Math.log(1024);

  private final double pixels;
  private final double shift;
  private final Factor intra = new Factor(0.3);
  private final Factor predicted = new Factor(0.92);
  private final Factor refining = new Factor(0.8);
  private final Factor coasting = new Factor(0.92);

  /** Creates a model for pictures of this many pixels. */
  public RateModel(int pixels, LambdaRange usual) {
    this.pixels = pixels;
    shift = shiftOf(usual);
  }

  /** Returns how far a codec's usual log lambdas lie above those of {@code lite}. */
  public static double shiftOf(LambdaRange usual) {
    return Math.log(usual.min() * usual.max() / (256 * 2048)) / 2;
  }

  /** Returns the base lambda at which ordinary video takes so many bits a frame. */
  double typicalBase(double bits) {
    return shift + 6 + Math.log(bits / pixels / 0.06) / 0.6;
  }

  /** Returns how good the references are after a predicted frame, as the lambda that they match. */
  public static double referenceAfter(double reference, double logLambda) {
    return reference + (logLambda > reference ? 0.8 : 0.3) * (logLambda - reference);
  }

  /** Predicts an intra frame's bits. */
  public double intraBits(CostCurve picture, double logLambda) {
    return OVERHEAD_BITS + intra.over(1) * plainIntra(picture, logLambda);
  }

  /** Predicts a predicted frame's bits. */
  public double predictedBits(
      CostCurve picture, CostCurve change, double logLambda, double reference) {
    Factor own = logLambda > reference ? refining : coasting;
    return OVERHEAD_BITS
        + own.over(predictedFactor()) * plainPredicted(picture, change, logLambda, reference);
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
  public void learnIntra(CostCurve picture, double logLambda, long bits) {
    intra.add(plainIntra(picture, logLambda), bits, 0.02);
  }

  /** Learns from a predicted frame. */
  public void learnPredicted(Complexity frame, double logLambda, double reference, long bits) {
    double plain = plainPredicted(frame.intra(), frame.inter(), logLambda, reference);
    predicted.add(plain, bits, 3);
    (logLambda > reference ? refining : coasting).add(plain, bits, 2.5);
  }

  private double plainIntra(CostCurve picture, double logLambda) {
    return pixels * 1.33 * Math.exp(picture.logCost(logLambda - shift + 1));
  }

  private double plainPredicted(
      CostCurve picture, CostCurve change, double logLambda, double reference) {
    double gap = Math.max(logLambda - reference, -3);
    double texture = picture.logCost(logLambda - shift + 1);
    double news =
        Math.exp(
            -0.75
                + 0.11 * (logLambda - shift - CENTRE)
                + 0.79 * change.logCost(logLambda - shift + 2)
                + 0.08 * texture
                + 0.22 * Math.min(gap, 0));
    // A frame that is better than its references also pays for the detail that they lack.
    double detail = gap > 0 ? -0.45 * Math.exp(texture) * Math.expm1(-0.6 * gap) : 0;
    return pixels * (news + detail);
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
