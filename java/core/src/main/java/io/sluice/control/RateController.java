package io.sluice.control;

import io.sluice.codec.Action;

/** Chooses how each frame of one video is coded. Calls alternate, and come one at a time. */
public interface RateController extends AutoCloseable {
  /** Chooses the action for the frame that is about to be coded. */
  Action plan(Observation observation);

  /** Learns what became of the frame that was last planned. */
  void observe(Outcome outcome);

  /**
   * Tells whether it can steer B-frames, which are planned after the later frame that they are
   * predicted from. Otherwise frames come in order.
   */
  default boolean reorders() {
    return false;
  }

  @Override
  default void close() {}
}
