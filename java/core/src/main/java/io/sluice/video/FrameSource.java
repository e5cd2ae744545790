package io.sluice.video;

import io.sluice.matroska.OtherTracks;
import java.io.Closeable;
import java.io.IOException;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * One kind of input, opened at the part that its options ask for. Closing it from another thread
 * ends a read that is waiting.
 */
public interface FrameSource extends Closeable {
  /** Returns what all frames share. */
  VideoFormat format();

  /** Returns the number of frames that will be read, if it is known. */
  OptionalLong frameCount();

  /** Reads the next picture, at the frame's depth. Returns it with its time, or null at the end. */
  @Nullable Frame read(Frame target) throws IOException;

  /** Returns when the last frame ends, if that is known and is not simply by the frame rate. */
  default OptionalLong endMicros() {
    return OptionalLong.empty();
  }

  /** Returns how long the frames before {@link ReadOptions#firstFrame} last. */
  default long skippedMicros() {
    return 0;
  }

  /** Tells whether it has sound or subtitles, without the work of copying them. */
  default boolean hasOtherTracks() {
    return false;
  }

  /** Returns what goes with the video. */
  default OtherTracks otherTracks() {
    return OtherTracks.NONE;
  }
}
