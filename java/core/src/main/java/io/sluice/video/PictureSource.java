package io.sluice.video;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.util.OptionalLong;

/** Pictures at one rate with nothing beside them, as Y4M, raw YUV and PNG frames hold. */
public interface PictureSource extends Closeable {
  /** Returns what all pictures share. */
  VideoFormat format();

  /**
   * Counts the pictures of a file, at least up to the last that is wanted, and finds a cut before
   * any work is spent. A pipe has no count.
   */
  default OptionalLong count(long first, long end) throws IOException {
    return OptionalLong.empty();
  }

  /** Reads the next picture, at the frame's depth, and returns false if there is none. */
  boolean read(Frame target) throws IOException;

  /** Passes over pictures before the first read. A source that can seek does better than this. */
  default void skip(long frames) throws IOException {
    try (var arena = Arena.ofConfined()) {
      var scratch = Frame.allocate(arena, format());
      long left = frames;
      while (left > 0 && read(scratch)) {
        left--;
      }
    }
  }
}
