package io.sluice.train.env;

import io.sluice.lookahead.FrameQueue;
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
 * @param reordered whether there are B-frames, which needs a look-ahead
 */
public record Scenario(
    int gop,
    IntToDoubleFunction targets,
    boolean lengthKnown,
    double bufferFrames,
    int lookahead,
    boolean reordered) {
  /** Describes a task with no look-ahead. */
  public Scenario(int gop, IntToDoubleFunction targets, boolean lengthKnown, double bufferFrames) {
    this(gop, targets, lengthKnown, bufferFrames, 0, false);
  }

  /** Returns the task of the paper's protocol: one target, a known length, and no buffer. */
  public static Scenario steady(int gop, double bitsPerFrame) {
    return new Scenario(gop, frame -> bitsPerFrame, true, 0);
  }

  /** Returns this task with look-ahead. */
  public Scenario withLookahead(int frames) {
    return new Scenario(gop, targets, lengthKnown, bufferFrames, frames, false);
  }

  /** Returns this task as a file has it by default: with look-ahead and B-frames. */
  public Scenario asFile() {
    return new Scenario(gop, targets, lengthKnown, bufferFrames, FrameQueue.MOST_DEPTH, true);
  }

  boolean hasTarget() {
    return !Double.isNaN(targets.applyAsDouble(0));
  }

  /** Returns the bits that the frames from one index up to another are granted together. */
  public double granted(int from, int to) {
    return IntStream.range(from, to).mapToDouble(targets).sum();
  }
}
