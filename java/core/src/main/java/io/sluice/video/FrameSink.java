package io.sluice.video;

import java.io.Closeable;
import java.io.IOException;

/** One kind of output. Closing it without {@link #finish} drops what can be dropped. */
interface FrameSink extends Closeable {
  void write(Frame frame) throws IOException;

  /** Completes the output, and puts it in its place. */
  void finish() throws IOException;
}
