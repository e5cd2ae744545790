package io.sluice.train.env;

/**
 * The paper's reward: a frame's distortion, and what remains of its window's budget.
 *
 * @param anchor a rollout at fixed lambda. No action changes it, so taking its distortion off
 *     leaves the best policy as it is, and takes the content out of the return
 * @param slope the decibels that one unit of log rate buys there
 * @param target the bits for each frame
 * @param window the frames that share one budget
 */
record PaperReward(Rollout anchor, double slope, double target, int window) implements Reward {
  // D has no scale in the paper. At this one, overspending costs twice what it buys.
  private static final double DISTORTION_SCALE = 0.5 * 200 / 40;
  // A window is over-allocated once its last frames are left less than this share of their grant.
  private static final double LEAST_SHARE = 1.0 / 3;

  @Override
  public Terms of(Rollout sofar, boolean rescued) {
    int frame = sofar.length() - 1;
    int done = frame % window + 1;
    double remaining = remainingAfter(sofar, frame + 1) / window;
    double gain = (sofar.psnr(frame) - anchor.psnr(frame)) / slope / window;
    double overAllocation = Math.max(0, LEAST_SHARE * (window - done) / window - remaining);
    return new Terms(
        DISTORTION_SCALE * gain,
        done == window ? 0 : overAllocation * done / window,
        done == window ? Math.abs(remaining) : 0,
        0);
  }

  private double remainingAfter(Rollout sofar, int frames) {
    return Math.ceilDiv(frames, window) * window - sofar.bits(0, frames) / target;
  }
}
