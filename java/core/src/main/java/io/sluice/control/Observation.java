package io.sluice.control;

import io.sluice.codec.FrameType;
import io.sluice.video.Frame;
import java.lang.foreign.MemorySegment;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * What a controller may know before a frame. It is valid only during the call that hands it over.
 */
public interface Observation {
  /** Returns the frame's number, from 0. */
  long index();

  /** Returns the frame that is about to be coded, in native memory. */
  Frame source();

  /** Returns how the frame will be coded. */
  FrameType type();

  /** Returns the frames since the last intra frame: 0 for an intra frame itself. */
  int gopPosition();

  /** Returns the planned distance between intra frames. */
  int gopLength();

  /** Returns the frames still to be coded, this one included, where the video's length is known. */
  OptionalLong remainingFrames();

  /** Returns the current bitrate over the frame rate. It may change from frame to frame. */
  double targetBitsPerFrame();

  /** Returns the decoder's buffer, where the stream has to respect one. */
  Optional<Buffer> buffer();

  /** Writes the codec's view of the last frame, as {@link io.sluice.codec.Codec#features} does. */
  void codecFeatures(int columns, int rows, MemorySegment maps);

  /**
   * A decoder's input buffer just before a frame is taken from it.
   *
   * @param sizeBits what it can hold
   * @param fullnessBits what it holds, which is the most that this frame may take
   * @param refillBitsPerFrame what arrives between two frames
   */
  record Buffer(double sizeBits, double fullnessBits, double refillBitsPerFrame) {}
}
