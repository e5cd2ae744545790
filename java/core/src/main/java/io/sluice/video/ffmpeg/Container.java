package io.sluice.video.ffmpeg;

import io.sluice.io.Ffmpeg;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;

/**
 * The bytes of a container, which several programs read from the start. Each method that starts one
 * takes the options of the input, and then the rest.
 */
public sealed interface Container extends Closeable permits StoredContainer, PipedContainer {
  /** Starts a program that looks at the beginning. */
  Ffmpeg start(String program, List<String> before, List<String> after, Consumer<String> log)
      throws IOException;

  /** Starts a program on what can be had without waiting: all of a file. */
  default Ffmpeg sample(String program, List<String> before, List<String> after)
      throws IOException {
    return start(program, before, after, _ -> {});
  }

  /** Starts a program that reads to the end. */
  default Ffmpeg follow(
      String program, List<String> before, List<String> after, Consumer<String> log)
      throws IOException {
    return start(program, before, after, log);
  }

  /** Says that no more programs will be started on a pipe, so that its bytes need not be kept. */
  default void release() {}

  /** Makes a pipe end with the bytes that it has brought. */
  default void stop() {}

  /** Returns the extension of its name, if it has one. */
  default String extension() {
    return "";
  }

  /** Returns the beginning of an MP4's or a QuickTime file's index. */
  byte[] movieBox() throws IOException;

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
