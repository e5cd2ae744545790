package io.sluice.agent.pacing;

/** Real bits over forecast bits, as a ratio of fading sums, so that large frames count most. */
final class Bias {
  private final double memory;
  private final double priorFrames;
  private final double usualShare;
  private double real;
  private double forecast;
  private double frames;

  /**
   * Takes the share of the sums that a frame keeps, the frames that the prior counts for, and the
   * usual size of such a frame over the target.
   */
  Bias(double memory, double priorFrames, double usualShare) {
    this.memory = memory;
    this.priorFrames = priorFrames;
    this.usualShare = usualShare;
  }

  void add(double realBits, double forecastBits) {
    fade(memory);
    real += realBits;
    forecast += forecastBits;
    frames++;
  }

  void fade(double kept) {
    real *= kept;
    forecast *= kept;
    frames *= kept;
  }

  /** Returns the ratio. Frames that are smaller than usual say little, and leave the prior. */
  double factor(double prior, double targetBits) {
    double weight = priorFrames * Math.max(forecast / Math.max(frames, 1), usualShare * targetBits);
    return (real + weight * prior) / (forecast + weight);
  }
}
