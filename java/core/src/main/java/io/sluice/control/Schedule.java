package io.sluice.control;

import io.sluice.codec.FramePlan;

/**
 * What the planner intends for the frames to come, in the order of coding. {@code ahead} counts
 * from the frame that is about to be coded, which is 0. Beyond the look-ahead there are taken to be
 * no cuts, and the video is taken to go on.
 */
public interface Schedule {
  /** Returns a frame's plan. */
  FramePlan plan(int ahead);

  /** Returns how many frames after its key frame it is shown: 0 for a key frame itself. */
  int gopPosition(int ahead);

  /** Returns the frames from its key frame to the next. */
  int gopLength(int ahead);

  /** Returns the time in which the bits of the next so many frames arrive. */
  double seconds(int frames);

  /** Tells whether this video may have B-frames. It does not change after the first frame. */
  default boolean reorders() {
    return false;
  }

  /** Tells whether it is a key frame. */
  default boolean isKey(int ahead) {
    return gopPosition(ahead) == 0;
  }

  /** Returns the frames from it to the next key frame: at least 1. */
  default int framesToKey(int ahead) {
    return gopLength(ahead) - gopPosition(ahead);
  }
}
