package io.sluice.video;

import io.sluice.matroska.OtherTracks;

/**
 * What an output gets beside its frames.
 *
 * @param otherTracks the sound and all else. Only what the container cannot hold is converted
 * @param rateFactor x264's CRF, from 0 to 51, where ffmpeg compresses the frames; lower is finer
 */
public record WriteOptions(OtherTracks otherTracks, int rateFactor) {
  /** Frames alone, at a quality that hides nothing. */
  public static final WriteOptions DEFAULT = new WriteOptions(OtherTracks.NONE, 14);

  private static final int COARSEST_FITTED = 23;

  /** Checks the rate factor. */
  public WriteOptions {
    if (rateFactor < 0 || rateFactor > 51) {
      throw new IllegalArgumentException("a rate factor is from 0 to 51, not " + rateFactor);
    }
  }

  /**
   * Returns options for frames that were decoded. Their quantiser is a little finer than the
   * stream's own, since a much finer one would spend its bits on that stream's errors.
   *
   * @param lambda at which most of the stream's bytes were coded
   */
  public static WriteOptions after(double lambda, OtherTracks otherTracks) {
    // H.264's reference encoder weighs a bit as 0.57 * 2^((QP - 12) / 3) in squared error.
    double quantiser = 12 + 3 * Math.log(255 * 255 / lambda / 0.57) / Math.log(2);
    return new WriteOptions(
        otherTracks, Math.clamp(Math.round(quantiser) - 3, DEFAULT.rateFactor, COARSEST_FITTED));
  }
}
