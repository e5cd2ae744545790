package io.sluice.video;

import java.io.Closeable;
import java.io.IOException;
import java.util.OptionalLong;

/** One kind of input. Closing it from another thread ends a read that is waiting. */
interface FrameSource extends Closeable {
  VideoFormat format();

  OptionalLong frameCount();

  /** Reads the next picture, and returns false if there is none. */
  boolean read(Frame target) throws IOException;
}
