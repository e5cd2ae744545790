package io.sluice.codec;

import io.sluice.video.Frame;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.Optional;
import java.util.function.LongFunction;

/**
 * Encodes, or decodes, the frames of one video: in order, unless its model takes {@link
 * CodecModel#maxBframes B-frames}. Any thread may call it, one at a time. Frames are in native
 * memory, and so are the payloads that a {@link io.sluice.Decoder} hands over. The payload that
 * {@link #encode} returns may be anywhere.
 */
public interface Codec extends AutoCloseable {
  /** The number of maps that {@link #features} writes. */
  int FEATURE_MAPS = 4;

  /** Codes a frame against the references, and makes it one. The first frame must be intra. */
  CodedFrame encode(Frame source, FrameType type, Action action);

  /** Codes a frame by its plan. A codec that takes B-frames implements this. */
  default CodedFrame encode(Frame source, FramePlan plan, Action action) {
    return encode(source, plan.type(), action);
  }

  /** Sets how hard the next frames are searched. A codec with one speed ignores it. */
  default void setPreset(Preset preset) {}

  /** Sets what the next frames' search takes for a good picture. A codec may ignore it. */
  default void setTune(Tune tune) {}

  /**
   * Tells the codec, before the first frame, that the video will have B-frames.
   *
   * @param sources gives the source frames in sight by number, while a frame is being coded
   */
  default void expectBframes(LongFunction<Optional<Frame>> sources) {}

  /**
   * Makes the next frames' effort, and so their bytes, depend on the clock. The preset is then the
   * most effort. Zero lifts a limit. A codec with one speed ignores this.
   *
   * @param soft the time for each frame, to be met by less effort
   * @param hard a longer time, to be met by fewer bits and lower quality too
   */
  default void setTimeLimits(Duration soft, Duration hard) {}

  /** Returns the side of the squares that {@link #setOffsets} takes, or 0 if it takes none. */
  default int offsetSide() {
    return 0;
  }

  /**
   * Varies the next frames' lambda over the picture. In {@code lite} without B-frames, what the
   * offsets have in common changes only the weight that the search gives to errors, and not the
   * quantiser.
   *
   * @param offsets in the natural logarithm of lambda: one for each square that covers part of the
   *     picture at full size, row by row; or none at all
   */
  default void setOffsets(float[] offsets) {}

  /**
   * Makes the next frames' search weigh errors as if the natural logarithm of lambda were so much
   * higher, with the same quantiser. A codec that takes no offsets ignores it.
   */
  default void setEmphasis(double emphasis) {}

  /**
   * Decodes a payload against the references, and makes the result one.
   *
   * @return the picture at full size, valid until the next call
   * @throws io.sluice.SluiceException if the payload cannot be a frame, or is predicted from
   *     nothing; the references are then as they were
   */
  Frame decode(MemorySegment payload, FrameType type, Action action);

  /**
   * Decodes a frame by its plan. A codec that takes B-frames implements this.
   *
   * @param picture receives the result; it is packed, and in native memory
   */
  default void decode(MemorySegment payload, FramePlan plan, Action action, Frame picture) {
    decode(payload, plan.type(), action).copyTo(picture);
  }

  /**
   * Describes the last coded frame to an agent, as {@link #FEATURE_MAPS} maps of floats, each
   * averaged over a grid laid on the picture and roughly within [0, 1]. The maps are, in order: the
   * size of the latents, the size of the motion, how much was taken over from the references, and
   * one of the codec's choice. All are zero before the first frame.
   *
   * @param maps receives {@code FEATURE_MAPS * rows * columns} floats
   */
  void features(int columns, int rows, MemorySegment maps);

  /** Records the references and all else that later frames depend on. */
  Snapshot save();

  @Override
  void close();

  /** A codec's state between two frames. It is of no use once its codec is closed. */
  interface Snapshot extends AutoCloseable {
    /** Returns the codec to this state. It may be called many times. */
    void restore();

    @Override
    void close();
  }
}
