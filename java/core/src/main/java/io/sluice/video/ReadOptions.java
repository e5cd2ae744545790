package io.sluice.video;

import java.util.Optional;

/**
 * What a user knows about a video that its file may not say, and how much of it to read.
 *
 * @param size the picture size of raw YUV; it overrides one in the file's name
 * @param pixelFormat ffmpeg's name for the layout of raw YUV, such as {@code yuv422p10le}
 * @param frameRate overrides the file's own
 * @param firstFrame how many frames to pass over at the start
 * @param maxFrames the most frames to read
 * @param readAhead whether another thread reads the next frame while the caller works on this one
 */
public record ReadOptions(
    Optional<Size> size,
    Optional<String> pixelFormat,
    Optional<Ratio> frameRate,
    long firstFrame,
    long maxFrames,
    boolean readAhead) {
  /** Reads every frame, as the file describes it, on the caller's thread. */
  public static final ReadOptions DEFAULT =
      new ReadOptions(
          Optional.empty(), Optional.empty(), Optional.empty(), 0, Long.MAX_VALUE, false);

  /**
   * A picture size.
   *
   * @param width in luma samples
   * @param height in luma samples
   */
  public record Size(int width, int height) {
    /** Checks the size against the limits of {@link VideoFormat}. */
    public Size {
      VideoFormat.checkSize(width, height);
    }
  }

  /** Checks the number of frames and the pixel format. */
  public ReadOptions {
    if (firstFrame < 0) {
      throw new IllegalArgumentException("there is no frame " + firstFrame);
    }
    if (maxFrames < 1) {
      throw new IllegalArgumentException("at least one frame must be read, not " + maxFrames);
    }
    if (pixelFormat.isPresent() && SampleLayout.ofPixelFormat(pixelFormat.get()).isEmpty()) {
      throw new IllegalArgumentException(
          "'"
              + pixelFormat.get()
              + "' is not a planar pixel format such as yuv420p, yuv422p10le or gray");
    }
  }

  /** Returns these options for raw YUV of the given size. */
  public ReadOptions withSize(int width, int height) {
    return new ReadOptions(
        Optional.of(new Size(width, height)),
        pixelFormat,
        frameRate,
        firstFrame,
        maxFrames,
        readAhead);
  }

  /** Returns these options for raw YUV of the given layout. */
  public ReadOptions withPixelFormat(String name) {
    return new ReadOptions(size, Optional.of(name), frameRate, firstFrame, maxFrames, readAhead);
  }

  /** Returns these options with a frame rate. */
  public ReadOptions withFrameRate(Ratio rate) {
    return new ReadOptions(size, pixelFormat, Optional.of(rate), firstFrame, maxFrames, readAhead);
  }

  /** Returns these options with a later start, from which the limit on frames is counted. */
  public ReadOptions withFirstFrame(long index) {
    return new ReadOptions(size, pixelFormat, frameRate, index, maxFrames, readAhead);
  }

  /** Returns these options with a limit on the frames that are read. */
  public ReadOptions withMaxFrames(long frames) {
    return new ReadOptions(size, pixelFormat, frameRate, firstFrame, frames, readAhead);
  }

  /** Returns these options with reading on another thread. It adds no delay to a live source. */
  public ReadOptions withReadAhead() {
    return new ReadOptions(size, pixelFormat, frameRate, firstFrame, maxFrames, true);
  }

  /** Returns the number of the first frame that is not wanted. */
  long endFrame() {
    return firstFrame + Math.min(maxFrames, Long.MAX_VALUE - firstFrame);
  }
}
