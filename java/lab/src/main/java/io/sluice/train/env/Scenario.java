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
 * @param lookahead the frames that the controller may see ahead, which needs a known length
 */
public record Scenario(
    int gop, IntToDoubleFunction targets, boolean lengthKnown, double bufferFrames, int lookahead) {
  /** Describes a task with no look-ahead. */
  public Scenario(int gop, IntToDoubleFunction targets, boolean lengthKnown, double bufferFrames) {
    this(gop, targets, lengthKnown, bufferFrames, 0);
  }

  /** Returns the task of the paper's protocol: one target, a known length, and no buffer. */
  public static Scenario steady(int gop, double bitsPerFrame) {
    return new Scenario(gop, frame -> bitsPerFrame, true, 0);
  }

  /** Returns this task with look-ahead. */
  public Scenario withLookahead(int frames) {
    return new Scenario(gop, targets, lengthKnown, bufferFrames, frames);
  }

  boolean hasTarget() {
    return !Double.isNaN(targets.applyAsDouble(0));
  }

  /** Returns the bits that the frames from one index up to another are granted together. */
  public double granted(int from, int to) {
    return IntStream.range(from, to).mapToDouble(targets).sum();
  }
}
