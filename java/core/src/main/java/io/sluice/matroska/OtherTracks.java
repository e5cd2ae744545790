package io.sluice.matroska;

import java.io.IOException;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * What goes with a video: its sound, subtitles, chapters and titles. A reader or a decoder has
 * them, and one encoder or writer takes them. Their times are on the frames' clock.
 */
public interface OtherTracks {
  /** Nothing. */
  OtherTracks NONE = () -> Contents.NONE;

  /** Describes them. */
  Contents contents();

  /** Returns the next block that has come and is played by this time, or null. */
  default @Nullable Block next(long micros) throws IOException {
    return null;
  }

  /**
   * Returns the next of the remaining blocks, or null. If the video was cut short, they end with
   * it.
   *
   * @param endMicros when the video's last frame ends
   */
  default @Nullable Block nextOfRest(long endMicros) throws IOException {
    return next(endMicros - 1);
  }

  /** Returns when they begin, unless that is with the first frame that is taken. */
  default OptionalLong startMicros() {
    return OptionalLong.empty();
  }

  /** Returns them for a video that begins at this time. */
  default OtherTracks from(long micros) {
    return new OtherTracks() {
      @Override
      public Contents contents() {
        return OtherTracks.this.contents().excerpt(micros, Long.MAX_VALUE);
      }

      @Override
      public @Nullable Block next(long until) throws IOException {
        return OtherTracks.this.next(until);
      }

      @Override
      public @Nullable Block nextOfRest(long endMicros) throws IOException {
        return OtherTracks.this.nextOfRest(endMicros);
      }
    };
  }

  /** Returns the bytes that the blocks will take in a file, if that is known. */
  default OptionalLong bytes(long endMicros) throws IOException {
    return contents().tracks().isEmpty() ? OptionalLong.of(0) : OptionalLong.empty();
  }
}
