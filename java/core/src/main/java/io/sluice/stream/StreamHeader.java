package io.sluice.stream;

import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;

/**
 * All that a decoder needs before its first packet. It precedes every intra frame.
 *
 * @param format of the pictures
 * @param tags of the pictures
 * @param codec the codec's name
 * @param modelHash names the codec's weights
 * @param history how many past states a decoder must keep for recovery packets
 */
public record StreamHeader(
    VideoFormat format, VideoTags tags, String codec, long modelHash, int history) {
  private static final int MAX_NAME_LENGTH = 32;

  /** Checks that the values can be written, and that the name is safe to print. */
  public StreamHeader {
    if (codec.isEmpty()
        || codec.length() > MAX_NAME_LENGTH
        || codec.chars().anyMatch(letter -> letter < ' ' || letter > '~')) {
      throw new IllegalArgumentException("a codec's name is 1 to 32 printable ASCII characters");
    }
    if (history < 0 || history > Syntax.MAX_HISTORY) {
      throw new IllegalArgumentException("the history is 0 to 64 frames, not " + history);
    }
  }

  /** Returns the oldest version of the container that holds this header. */
  public int version() {
    return tags.equals(VideoTags.NONE) ? 1 : Syntax.TAGGED_VERSION;
  }
}
