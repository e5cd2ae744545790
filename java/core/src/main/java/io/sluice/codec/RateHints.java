package io.sluice.codec;

import java.util.List;

/**
 * What rate control may assume of a codec before it has coded anything. Offsets are in the natural
 * logarithm of lambda.
 */
public final class RateHints {
  private final LambdaRange lambdaRange;
  private final LambdaRange usualLambdas;
  private final double intraOffset;
  private final List<Double> cascade;
  private final double scalingLambda;

  private RateHints(
      LambdaRange lambdaRange,
      LambdaRange usualLambdas,
      double intraOffset,
      List<Double> cascade,
      double scalingLambda) {
    if (usualLambdas.min() < lambdaRange.min() || usualLambdas.max() > lambdaRange.max()) {
      throw new IllegalArgumentException("the usual lambdas must lie within the codec's range");
    }
    if (cascade.isEmpty()
        || !cascade.stream().allMatch(Double::isFinite)
        || !Double.isFinite(intraOffset)) {
      throw new IllegalArgumentException("a cascade needs one offset or more, and finite ones");
    }
    if (!(scalingLambda >= 1)) {
      throw new IllegalArgumentException("lambda cannot be " + scalingLambda);
    }
    this.lambdaRange = lambdaRange;
    this.usualLambdas = usualLambdas;
    this.intraOffset = intraOffset;
    this.cascade = List.copyOf(cascade);
    this.scalingLambda = scalingLambda;
  }

  /**
   * Returns hints that assume nothing: frames get the lambdas of a fixed run, and a picture shrinks
   * only once lambda has run out.
   */
  public static RateHints of(LambdaRange range) {
    return new RateHints(range, range, Math.log(2), List.of(0.0), range.min());
  }

  /** Returns all that the codec covers. */
  public LambdaRange lambdaRange() {
    return lambdaRange;
  }

  /** Returns the lambdas that people ask for, over which controllers are trained and compared. */
  public LambdaRange usualLambdas() {
    return usualLambdas;
  }

  /**
   * Returns the base lambda of a quality from 0 to 100. It doubles with every ten, and at 60 it is
   * half of the middle of the usual lambdas.
   */
  public double baseLambdaOf(double quality) {
    return Math.sqrt(usualLambdas.min() * usualLambdas.max()) * Math.pow(2, (quality - 70) / 10);
  }

  /** Returns the offset of an intra frame that 32 frames lean on. */
  public double intraOffset() {
    return intraOffset;
  }

  /** Returns a pattern of offsets: frame n after an intra frame takes number n mod its length. */
  public List<Double> cascade() {
    return cascade;
  }

  /** Returns the lambda below which a smaller picture may serve better than a coarser one. */
  public double scalingLambda() {
    return scalingLambda;
  }

  /** Returns these hints with another {@link #usualLambdas}. */
  public RateHints withUsualLambdas(LambdaRange usual) {
    return new RateHints(lambdaRange, usual, intraOffset, cascade, scalingLambda);
  }

  /** Returns these hints with another {@link #intraOffset}. */
  public RateHints withIntraOffset(double offset) {
    return new RateHints(lambdaRange, usualLambdas, offset, cascade, scalingLambda);
  }

  /** Returns these hints with another {@link #cascade}. */
  public RateHints withCascade(List<Double> offsets) {
    return new RateHints(lambdaRange, usualLambdas, intraOffset, offsets, scalingLambda);
  }

  /** Returns these hints with another {@link #scalingLambda}. */
  public RateHints withScalingLambda(double lambda) {
    return new RateHints(lambdaRange, usualLambdas, intraOffset, cascade, lambda);
  }
}
