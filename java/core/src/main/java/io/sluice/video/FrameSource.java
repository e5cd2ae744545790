package io.sluice.video;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.util.OptionalLong;

/** One kind of input. Closing it from another thread ends a read that is waiting. */
public interface FrameSource extends Closeable {
  /** Returns what all frames share. */
  VideoFormat format();

  /** Returns the number of frames, if it is known. */
  OptionalLong frameCount();

  /** Reads the next picture, and returns false if there is none. */
  boolean read(Frame target) throws IOException;

  /** Passes over frames before the first read. A source that can seek does better than this. */
  default void skip(long frames) throws IOException {
    try (var arena = Arena.ofConfined()) {
      var scratch = Frame.allocate(arena, format().width(), format().height());
      long left = frames;
      while (left > 0 && read(scratch)) {
        left--;
      }
    }
  }
}
