package io.sluice.stream;

import io.sluice.video.VideoFormat;
import java.util.OptionalInt;

/**
 * All that a decoder needs before its first packet. It precedes every key frame.
 *
 * @param version of the stream
 * @param format of the pictures
 * @param codec the codec's name
 * @param modelHash names the codec's weights
 * @param history how many past states a decoder must keep for recovery packets
 * @param sender a live encoder's random number, which tells its packets from another's
 */
public record StreamHeader(
    int version,
    VideoFormat format,
    String codec,
    long modelHash,
    int history,
    OptionalInt sender) {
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

  /** Returns the header of a new stream that is not live. */
  public static StreamHeader of(VideoFormat format, String codec, long modelHash) {
    return new StreamHeader(Syntax.VERSION, format, codec, modelHash, 0, OptionalInt.empty());
  }

  /** Returns this header for pictures of another format. */
  public StreamHeader withFormat(VideoFormat other) {
    return new StreamHeader(version, other, codec, modelHash, history, sender);
  }

  /** Tells whether the other's frames can follow this one's as the same video. */
  public boolean continuesWith(StreamHeader other) {
    // A live sender may change its picture's size.
    VideoFormat expected =
        sender.isPresent() && sender.equals(other.sender)
            ? format.withSize(other.format.width(), other.format.height())
            : format;
    return expected.equals(other.format)
        && codec.equals(other.codec)
        && modelHash == other.modelHash;
  }
}
