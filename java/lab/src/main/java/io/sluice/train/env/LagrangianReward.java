package io.sluice.train.env;

import io.sluice.codec.Distortion;
import java.util.stream.IntStream;

/**
 * What a frame saves over the reference rollout's in bits, plus in distortion at the base lambda's
 * price, as a share of the reference rollout's mean frame. No budget appears: the base lambda
 * stands for it.
 */
final class LagrangianReward implements Reward {
  // With this ratio a trained policy's offsets from the cascade are about 0 in the mean.
  private static final double BASE_OVER_PRICE = 2.5;
  // 1 asks for the least error over the whole scene, and 0 for the best mean of the frames' PSNR.
  private static final double POOLING = 0.6;
  // A frame is fined for being worse than this share of the reference rollout's.
  private static final double FLOOR_QUANTILE = 0.8;
  private static final int AROUND = 8;

  private final Rollout reference;
  private final double[] prices;
  private final double floor;

  /** Takes each frame's base lambda in log lambda, and the picture's samples. */
  LagrangianReward(Rollout reference, double[] bases, int pixels) {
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
          Math.clamp((around + reference.psnr(frame)) / 2 - reference.meanPsnr(), -8, 14);
      double easiness = Math.pow(10, (1 - POOLING) * above / 10);
      prices[frame] =
          Math.exp(bases[frame])
              / BASE_OVER_PRICE
              * planes
              * easiness
              * pixels
              / reference.bitsPerFrame();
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
