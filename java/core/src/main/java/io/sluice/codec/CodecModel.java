package io.sluice.codec;

import io.sluice.video.VideoFormat;

/** A codec's weights, loaded once and shared by any number of streams on any threads. */
public interface CodecModel extends AutoCloseable {
  /** Returns the codec's name, as {@link CodecProvider#name} gives it. */
  String name();

  /** Returns the first 64 bits of the weights' SHA-256, by which a stream names them. */
  long hash();

  /** Returns the values of lambda that the model covers. Others are clamped to it. */
  LambdaRange lambdaRange();

  /** Returns what rate control may assume of the model. */
  default RateHints rateHints() {
    return RateHints.of(lambdaRange());
  }

  /** Returns the most bits in a sample that its codecs take: 8 or 10. */
  default int maxDepth() {
    return 8;
  }

  /** Returns how many B-frames in a row its codecs take, up to 31. With 0, frames come in order. */
  default int maxBframes() {
    return 0;
  }

  /**
   * Returns the most frames from one key frame to the next, unless the user chooses otherwise. A
   * codec whose pictures drift names a short distance.
   */
  default int longestGop() {
    return Integer.MAX_VALUE;
  }

  /** Returns where the model computes, and an agent with it: {@code cpu} or {@code cuda[:N]}. */
  default String device() {
    return "cpu";
  }

  /**
   * Opens a codec for one video.
   *
   * @param threads the most threads that work on one frame; the result does not depend on it
   */
  Codec open(VideoFormat format, int threads);

  /** Frees the weights, once the codecs that are still open have been closed. */
  @Override
  void close();
}
