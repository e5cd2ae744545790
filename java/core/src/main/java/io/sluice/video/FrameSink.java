package io.sluice.video;

import java.io.Closeable;
import java.io.IOException;

/** One kind of output. Closing it without {@link #finish} drops what can be dropped. */
public interface FrameSink extends Closeable {
  /**
   * Tells whether it has one frame rate, so that frames must be repeated or dropped to fit that.
   */
  default boolean hasOneRate() {
    return false;
  }

  /** Adds a packed frame. */
  void write(Frame frame, long micros) throws IOException;

  /** Completes the output, whose last frame lasts until this time, and puts it in its place. */
  void finish(long endMicros) throws IOException;
}
