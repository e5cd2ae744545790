package io.sluice.control;

import io.sluice.video.Frame;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * The frame that is about to be coded, and what is known of those to come. It is valid only during
 * the call that hands it over.
 */
public interface Prospect {
  /** Returns the frame's number in the order of showing, from 0. */
  long index();

  /**
   * Returns a frame by its number, in native memory and with 8 bits a sample, if it is in the
   * look-ahead or is the last before that.
   */
  Optional<Frame> source(long number);

  /** Returns the plans of this frame and of those to come. */
  Schedule schedule();

  /** Returns the frames still to be coded, this one included, where the video's length is known. */
  OptionalLong remainingFrames();

  /** Returns how many frames follow the one so far ahead, up to a key frame or the video's end. */
  default long dependents(int ahead) {
    long remaining = remainingFrames().orElse(Long.MAX_VALUE) - ahead;
    return Math.max(0, Math.min(schedule().framesToKey(ahead), remaining) - 1);
  }

  /** Returns how many threads the controller may keep busy while it plans. */
  default int threads() {
    return 1;
  }
}
