package io.sluice.control;

import io.sluice.codec.Action;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;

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

  /**
   * Offers a first pass before the first frame, where the video can be read twice and is longer
   * than the look-ahead.
   *
   * @param reorders whether the video will have B-frames
   * @param firstPass shows its argument each frame in the order of coding, and codes none
   * @return the bits that the video will take by the logarithm of a base lambda, if it forecasts
   *     them. A video that is coded in parts shares its bits among them by that
   */
  default Optional<DoubleUnaryOperator> foresee(
      boolean reorders, Consumer<Consumer<Prospect>> firstPass) {
    return Optional.empty();
  }

  @Override
  default void close() {}
}
