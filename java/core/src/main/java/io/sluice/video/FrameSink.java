package io.sluice.video;

import java.io.Closeable;
import java.io.IOException;

/** One kind of output. Closing it without {@link #finish} drops what can be dropped. */
public interface FrameSink extends Closeable {
  /** Adds a frame. */
  void write(Frame frame) throws IOException;

  /** Completes the output, and puts it in its place. */
  void finish() throws IOException;
}
