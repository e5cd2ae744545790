package io.sluice.train.env;

import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * What a controller is asked to do with a clip.
 *
 * @param gop the distance between intra frames
 * @param targets the bits that each frame is granted; NaN for no target
 * @param lengthKnown whether the controller is told how many frames there are
 * @param bufferFrames the decoder's buffer, in frames at the target; 0 for none
 */
public record Scenario(
    int gop, IntToDoubleFunction targets, boolean lengthKnown, double bufferFrames) {
  /** Returns the task of the paper's protocol: one target, a known length, and no buffer. */
  public static Scenario steady(int gop, double bitsPerFrame) {
    return new Scenario(gop, frame -> bitsPerFrame, true, 0);
  }

  boolean hasTarget() {
    return !Double.isNaN(targets.applyAsDouble(0));
  }

  /** Returns the bits that the frames from one index up to another are granted together. */
  public double granted(int from, int to) {
    return IntStream.range(from, to).mapToDouble(targets).sum();
  }
}
