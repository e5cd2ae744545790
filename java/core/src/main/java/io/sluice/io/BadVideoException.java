package io.sluice.io;

import java.io.IOException;
import java.util.Locale;

/** A fault in a video's content. Whoever catches it knows the video's name, and adds it. */
public final class BadVideoException extends IOException {
  private static final long serialVersionUID = 1;

  public BadVideoException(String message) {
    super(message);
  }

  public BadVideoException(String message, Throwable cause) {
    super(message, cause);
  }

  public static String cutFrame(long frame, long bytes, long frameBytes) {
    return String.format(
        Locale.ROOT, "frame %d ends after %,d of %,d bytes", frame, bytes, frameBytes);
  }

  /** Returns the end of a message about a file that is sound for so many frames. */
  public static String wayOut(long soundFrames) {
    return soundFrames == 0 ? "" : "; --frames " + soundFrames + " takes the frames before it";
  }
}
