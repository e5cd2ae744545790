package io.sluice.cli;

import io.sluice.EncodedFrame;
import io.sluice.Encoder;
import io.sluice.SluiceException;
import io.sluice.video.Frame;
import java.util.function.Consumer;

/** An encoder, with a rule for what becomes of its stream when the work is not finished. */
interface Destination extends AutoCloseable {
  /** Returns an output that drops an unfinished file, and leaves a pipe without its end. */
  static Destination allOrNothing(Encoder encoder) {
    return () -> encoder;
  }

  Encoder encoder();

  default void encodeAll(Iterable<Frame> frames, Consumer<EncodedFrame> listener) {
    encoder().encodeAll(frames, listener);
  }

  default void finish() {
    encoder().close();
  }

  /** Adds to a failure what has been kept. */
  default SluiceException explain(SluiceException failure) {
    return failure;
  }

  @Override
  default void close() {
    encoder().abort();
  }
}
