package io.sluice.video.ffmpeg;

import io.sluice.io.Ffmpeg;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;

/** The bytes of a container, which ffprobe and ffmpeg may look at several times from the start. */
sealed interface Container extends Closeable permits StoredContainer, PipedContainer {
  /** Starts a program on it, with options of the input, and then the rest. */
  Ffmpeg start(String program, List<String> before, List<String> after, Consumer<String> log)
      throws IOException;

  /** Says that the next program is the last, and will read to the end. */
  default void lastRun() {}

  /** Returns its first and last bytes. A pipe knows them once it has been read to the end. */
  Ends ends() throws IOException;

  /**
   * The two ends of a container.
   *
   * @param head at most {@link #BYTES} from the start
   * @param tail at most as many up to the end
   * @param size of the whole
   */
  record Ends(byte[] head, byte[] tail, long size) {
    /** Enough for the longest page of Ogg. */
    static final int BYTES = 1 << 16;
  }
}
