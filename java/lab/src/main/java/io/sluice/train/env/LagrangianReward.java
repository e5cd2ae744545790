package io.sluice.train.env;

import io.sluice.codec.Distortion;
import java.util.stream.IntStream;

/**
 * What a frame saves over the reference rollout's in bits, plus in distortion at the base lambda's
 * price, as a share of the reference rollout's mean frame. No budget appears: the base lambda
 * stands for it.
 */
final class LagrangianReward implements Reward {
  // 1 asks for the least error over a whole video, and 0 for the best mean of its frames' PSNR. At
  // 0.4, hard scenes lose more in SSIM than easy ones gain.
  private static final double POOLING = 0.65;
  // The PSNR of a usual scene at a base lambda of 1, and its rise for each unit of the logarithm.
  private static final double USUAL_PSNR = 23;
  private static final double USUAL_RISE = 2.9;
  // A frame is fined for being worse than this share of the reference rollout's.
  private static final double FLOOR_QUANTILE = 0.8;
  private static final int AROUND = 8;

  private final Rollout reference;
  private final double[] prices;
  private final double floor;

  /** Takes each frame's base lambda as a logarithm, and how far the codec's lie above lite's. */
  LagrangianReward(Rollout reference, double[] bases, int pixels, double shift) {
    this.reference = reference;
    int frames = reference.length();
    // Lambda weighs the sum of the planes' errors, where PSNR has a weighted geometric mean.
    double planes =
        IntStream.range(0, frames)
            .mapToDouble(frame -> planesOverError(reference, frame))
            .average()
            .orElseThrow();
    prices = new double[frames];
    for (int frame = 0; frame < frames; frame++) {
      double around =
          IntStream.range(Math.max(0, frame - AROUND), Math.min(frames, frame + AROUND + 1))
              .mapToDouble(reference::psnr)
              .average()
              .orElseThrow();
      double above =
          Math.clamp(
              (around + reference.psnr(frame)) / 2
                  - USUAL_PSNR
                  - USUAL_RISE * (bases[frame] - shift),
              -8,
              14);
      double easiness = Math.pow(10, (1 - POOLING) * above / 10);
      prices[frame] =
          Math.exp(bases[frame]) * planes * easiness * pixels / reference.bitsPerFrame();
    }
    floor =
        IntStream.range(0, frames)
            .mapToDouble(frame -> error(reference, frame))
            .sorted()
            .toArray()[(int) (FLOOR_QUANTILE * frames)];
  }

  @Override
  public Terms of(Rollout sofar, boolean rescued) {
    int frame = sofar.length() - 1;
    double saved = reference.bits(frame, frame + 1) - sofar.bits(frame, frame + 1);
    double beyond = Math.max(error(sofar, frame), floor) - Math.max(error(reference, frame), floor);
    return new Terms(
        saved / reference.bitsPerFrame() + lead(sofar, frame), 0, 0, prices[frame] * beyond);
  }

  /** Returns what a frame's distortion is worth beside the reference rollout's. */
  double lead(Rollout run, int frame) {
    return prices[frame] * (error(reference, frame) - error(run, frame));
  }

  private static double error(Rollout run, int frame) {
    return Math.pow(10, -run.psnr(frame) / 10);
  }

  private static double planesOverError(Rollout run, int frame) {
    Distortion errors = run.outcomes().get(frame).distortion();
    double sum = (errors.mseY() + 0.7 * (errors.mseU() + errors.mseV())) / (255 * 255);
    return Math.clamp(sum / error(run, frame), 1, 3);
  }
}
