package io.sluice.train.env;

import java.util.function.IntToDoubleFunction;

/**
 * The Lagrangian gain over an anchor's rollout of the same scene, in frames' worth of bits. That
 * takes the content out of the return, and leaves the decisions.
 *
 * @param scenario its targets
 * @param anchor a whole rollout
 * @param slope the decibels that one unit of log rate buys
 * @param floor the least PSNR that a frame should have, at the first target
 */
record GainReward(Scenario scenario, Rollout anchor, double slope, double floor) implements Reward {
  private static final double END_TOLERANCE = 0.005;
  private static final double CHANGE_TOLERANCE = 0.05;
  // No single step may outweigh an episode.
  private static final double MAX_TERM = 6;

  @Override
  public Terms of(Rollout sofar, boolean rescued) {
    int frame = sofar.length() - 1;
    double bits = sofar.bits(frame, frame + 1);
    double gain =
        (sofar.psnr(frame) - anchor.psnr(frame)) / slope
            - (bits - anchor.bits(frame, frame + 1)) / scenario.targets().applyAsDouble(frame);
    return new Terms(
        gain,
        rescued ? 1 : 0,
        Math.clamp(missed(sofar, frame) - missed(anchor, frame), -MAX_TERM, MAX_TERM),
        shortfall(sofar, frame) - shortfall(anchor, frame));
  }

  double floorAt(int frame) {
    IntToDoubleFunction targets = scenario.targets();
    return floor + slope * Math.log(targets.applyAsDouble(frame) / targets.applyAsDouble(0));
  }

  /** Returns by how many frames' worth of bits a rollout misses a deadline at this frame. */
  private double missed(Rollout rollout, int frame) {
    int end = frame + 1;
    int from = end - Clip.FRAMES_PER_SECOND;
    IntToDoubleFunction targets = scenario.targets();
    if (from > 0
        && Math.abs(Math.log(targets.applyAsDouble(from) / targets.applyAsDouble(from - 1)))
            > 0.65) {
      return excess(rollout, from, end, CHANGE_TOLERANCE);
    }
    boolean steady = targets.applyAsDouble(0) == targets.applyAsDouble(frame);
    boolean judged = scenario.lengthKnown() ? end == anchor.length() : end % 32 == 0;
    return steady && judged
        ? excess(rollout, 0, end, (scenario.lengthKnown() ? 1 : 2.5) * END_TOLERANCE)
        : 0;
  }

  private double excess(Rollout rollout, int from, int to, double tolerance) {
    double error = Math.abs(rollout.bits(from, to) / scenario.granted(from, to) - 1);
    return Math.max(0, error - tolerance) * (to - from);
  }

  /** Returns how far a frame is below the floor, which a mean PSNR would not show. */
  private double shortfall(Rollout rollout, int frame) {
    return Math.clamp(floorAt(frame) - rollout.psnr(frame), 0, 4);
  }
}
