package io.sluice.train.env;

import io.sluice.agent.Window;

/**
 * The paper's reward: a frame's distortion, a fine while its window's budget is overspent, and a
 * large one on what remains after the window's last frame.
 *
 * <p>Two terms are added that no action can change the sum of, so the best policy stays the same.
 * The reference rollout's distortion takes the content out of the return. A potential (Ng et al.,
 * 1999), the budget's lead over what the reference rollout still spends, charges for bits when they
 * are spent.
 *
 * @param reference a whole rollout at fixed lambda, whose rate is the target
 * @param slope the decibels that one unit of log rate buys there
 * @param gop the distance between intra frames
 * @param windowFrames the most that share one budget
 */
record PaperReward(Rollout reference, double slope, int gop, int windowFrames) implements Reward {
  // D has no scale in the paper. At this one, the last frame's fine on overspent bits is 1.4 times
  // what they buy. At twice, the policy saved up for fear of it, and lost 3 points on validation.
  private static final double DISTORTION_SCALE = 200 / 1.4 / 40;

  @Override
  public Terms of(Rollout sofar, boolean rescued) {
    var window = new Window(windowFrames);
    int frame = sofar.length() - 1;
    int frames = 0;
    double before = 0;
    for (int index = 0; index <= frame; index++) {
      boolean opens = window.framesLeft() == 0;
      enter(window, index);
      frames = opens ? window.framesLeft() : frames;
      before = window.remainingBits();
      window.spend(sofar.outcomes().get(index).bits());
    }
    boolean last = window.framesLeft() == 0;
    double grant = frames * reference.bitsPerFrame();
    double remaining = window.remainingBits() / grant;
    double gain = (sofar.psnr(frame) - reference.psnr(frame)) / slope / frames;
    double potentialRise =
        (last ? 0 : remaining) - (before - reference.bits(frame, frame + 1)) / grant;
    return new Terms(
        DISTORTION_SCALE * (gain + potentialRise),
        Math.max(0, -remaining) * (frames - window.framesLeft()) / frames,
        last ? Math.abs(remaining) : 0,
        0);
  }

  /** Moves a window on to a frame, as the agent's own does. */
  void enter(Window window, int frame) {
    window.enter(reference.bitsPerFrame(), frame % gop, gop, reference.length() - frame);
  }
}
