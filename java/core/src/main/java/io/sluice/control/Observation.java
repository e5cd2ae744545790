package io.sluice.control;

import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.video.Frame;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;

/**
 * What a controller may know before a frame. It is valid only during the call that hands it over.
 */
public interface Observation extends Prospect {
  /** Returns the seconds from the first frame's packet to this one's. */
  double seconds();

  /** Returns the frame that is about to be coded, in native memory and with 8 bits a sample. */
  Frame source();

  @Override
  default Optional<Frame> source(long number) {
    return number == index() ? Optional.of(source()) : Optional.empty();
  }

  /** Returns how the frame will be coded. */
  FrameType type();

  /** Returns the frames since the last key frame: 0 for a key frame itself. */
  default int gopPosition() {
    return schedule().gopPosition(0);
  }

  /** Returns the planned distance from the last key frame to the next. */
  default int gopLength() {
    return schedule().gopLength(0);
  }

  /** Returns the target in bits a second. It may change from frame to frame. */
  double bitrate();

  /** Returns the bitrate over the mean frame rate. */
  double targetBitsPerFrame();

  /** Returns the decoder's buffer, where the stream has to respect one. */
  Optional<Buffer> buffer();

  /** Writes the codec's view of the last frame, as {@link io.sluice.codec.Codec#features} does. */
  void codecFeatures(int columns, int rows, MemorySegment maps);

  /**
   * Returns the frames that are shown after this one, as far as the encoder's look-ahead reaches.
   */
  default List<UpcomingFrame> lookahead() {
    return List.of();
  }

  /**
   * Returns whether the target is a link's rate, which cannot be saved up for later. It is if the
   * target follows a schedule, or the video's length was not known at its start.
   */
  default boolean isLink() {
    return remainingFrames().isEmpty();
  }

  /**
   * Returns how long packets wait in the network's queues, where a call's feedback tells; else 0.
   */
  default double queueSeconds() {
    return 0;
  }

  /** Returns {@link io.sluice.codec.Codec#offsetSide}: 0 if the codec takes no offsets. */
  default int offsetSide() {
    return 0;
  }

  /** Gives this frame alone a map, as {@link io.sluice.codec.Codec#setOffsets} takes it. */
  default void setOffsets(float[] offsets) {}

  /** Gives this frame alone an emphasis, as {@link io.sluice.codec.Codec#setEmphasis} takes it. */
  default void setEmphasis(double emphasis) {}

  /**
   * Codes the frame on trial, whatever the buffer. If the plan turns out to be the last trial's
   * action, with the same offsets, the frame is not coded again.
   *
   * @return what would become of it, or nothing where there is no time for trials
   */
  default Optional<Outcome> trial(Action action) {
    return Optional.empty();
  }

  /**
   * A decoder's input buffer just before a frame is taken from it.
   *
   * @param sizeBits what it can hold
   * @param fullnessBits what it holds, which is the most that this frame may take
   * @param refillBitsPerFrame what arrives between two frames
   */
  record Buffer(double sizeBits, double fullnessBits, double refillBitsPerFrame) {}
}
