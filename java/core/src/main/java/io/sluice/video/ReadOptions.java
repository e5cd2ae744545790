package io.sluice.video;

import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;

/**
 * What a user knows about a video that its file may not say, and how much of it to read. Start from
 * {@link #DEFAULT}. Options never change: each {@code with} method returns new ones.
 */
public final class ReadOptions {
  /** Reads every frame, as the file describes it, on the caller's thread. */
  public static final ReadOptions DEFAULT = new ReadOptions(new Values());

  /** The frame rate of a video that gives none. */
  public static final Ratio ASSUMED_FRAME_RATE = new Ratio(30, 1);

  private final Values values;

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

  private static final class Values {
    private Optional<Size> size = Optional.empty();
    private Optional<String> pixelFormat = Optional.empty();
    private Optional<Ratio> frameRate = Optional.empty();
    private long firstFrame;
    private long maxFrames = Long.MAX_VALUE;
    private boolean readAhead;
    private long startMicros;
    private long durationMicros = Long.MAX_VALUE;
    private OptionalInt track = OptionalInt.empty();
    private Optional<Resize> resize = Optional.empty();
    private boolean audio = true;
    private boolean eightBits;
  }

  private ReadOptions(Values values) {
    this.values = values;
  }

  /** Returns these options for raw YUV of the given size, which overrides one in its name. */
  public ReadOptions withSize(int width, int height) {
    return with(changed -> changed.size = Optional.of(new Size(width, height)));
  }

  /** Returns these options for raw YUV of a layout as ffmpeg names it, such as {@code yuv422p}. */
  public ReadOptions withPixelFormat(String name) {
    if (PixelFormat.named(name).isEmpty()) {
      throw new IllegalArgumentException(
          "'" + name + "' is not a planar pixel format such as yuv420p, yuv422p10le or gray");
    }
    return with(changed -> changed.pixelFormat = Optional.of(name));
  }

  /** Returns these options with a frame rate, which overrides the file's own. */
  public ReadOptions withFrameRate(Ratio rate) {
    return with(changed -> changed.frameRate = Optional.of(rate));
  }

  /** Returns these options with a later start, from which the limit on frames is counted. */
  public ReadOptions withFirstFrame(long index) {
    if (index < 0) {
      throw new IllegalArgumentException("there is no frame " + index);
    }
    return with(changed -> changed.firstFrame = index);
  }

  /** Returns these options with a limit on the frames that are read. */
  public ReadOptions withMaxFrames(long frames) {
    if (frames < 1) {
      throw new IllegalArgumentException("at least one frame must be read, not " + frames);
    }
    return with(changed -> changed.maxFrames = frames);
  }

  /** Returns these options with reading on another thread. It adds no delay to a live source. */
  public ReadOptions withReadAhead() {
    return with(changed -> changed.readAhead = true);
  }

  /** Returns these options from the frame that is on the screen at this time. */
  public ReadOptions withStart(Duration time) {
    if (time.isNegative() || time.toDays() > 3650) {
      throw new IllegalArgumentException("a video cannot start at " + time);
    }
    return with(changed -> changed.startMicros = FrameClock.micros(time));
  }

  /** Returns these options with a limit on the time that is read, from the start on. */
  public ReadOptions withDuration(Duration time) {
    if (!time.isPositive() || time.toDays() > 3650) {
      throw new IllegalArgumentException("a duration must be above 0, and at most ten years");
    }
    return with(changed -> changed.durationMicros = FrameClock.micros(time));
  }

  /** Returns these options for one of a file's video tracks, counted from 0. */
  public ReadOptions withTrack(int number) {
    if (number < 0) {
      throw new IllegalArgumentException("there is no track " + number);
    }
    return with(changed -> changed.track = OptionalInt.of(number));
  }

  /** Returns these options with pictures of another size. */
  public ReadOptions withResize(Resize resize) {
    return with(changed -> changed.resize = Optional.of(resize));
  }

  /** Returns these options without the sound. */
  public ReadOptions withoutAudio() {
    return with(changed -> changed.audio = false);
  }

  /** Returns these options with 8 bits a sample. Otherwise a deeper video has 10. */
  public ReadOptions withEightBits() {
    return with(changed -> changed.eightBits = true);
  }

  /** Returns the format that a video of this one is read in. */
  public VideoFormat applyTo(VideoFormat stored) {
    VideoFormat sized = values.resize.map(resize -> resize.applyTo(stored)).orElse(stored);
    return sized
        .withFrameRate(frameRate().orElse(stored.frameRate()))
        .withDepth(values.eightBits ? 8 : stored.depth());
  }

  /** Returns the time of the start. */
  public long startMicros() {
    return values.startMicros;
  }

  /** Returns the most time that is read, or {@link Long#MAX_VALUE}. */
  public long durationMicros() {
    return values.durationMicros;
  }

  /** Returns the video track, if one was given. */
  public OptionalInt track() {
    return values.track;
  }

  /** Returns the new size, if one was given. */
  public Optional<Resize> resize() {
    return values.resize;
  }

  /** Tells whether a deeper video is read at 8 bits. */
  public boolean hasEightBits() {
    return values.eightBits;
  }

  /** Tells whether the sound is kept. */
  public boolean keepsAudio() {
    return values.audio;
  }

  /** Returns the picture size of raw YUV, if one was given. */
  public Optional<Size> size() {
    return values.size;
  }

  /** Returns the layout of raw YUV, if one was given. */
  public Optional<String> pixelFormat() {
    return values.pixelFormat;
  }

  /** Returns the frame rate, if one was given. */
  public Optional<Ratio> frameRate() {
    return values.frameRate;
  }

  /** Returns how many frames are passed over at the start. */
  public long firstFrame() {
    return values.firstFrame;
  }

  /** Returns the most frames that are read. */
  public long maxFrames() {
    return values.maxFrames;
  }

  boolean readAhead() {
    return values.readAhead;
  }

  private ReadOptions with(Consumer<Values> change) {
    var copy = new Values();
    copy.size = values.size;
    copy.pixelFormat = values.pixelFormat;
    copy.frameRate = values.frameRate;
    copy.firstFrame = values.firstFrame;
    copy.maxFrames = values.maxFrames;
    copy.readAhead = values.readAhead;
    copy.startMicros = values.startMicros;
    copy.durationMicros = values.durationMicros;
    copy.track = values.track;
    copy.resize = values.resize;
    copy.audio = values.audio;
    copy.eightBits = values.eightBits;

    change.accept(copy);
    return new ReadOptions(copy);
  }
}
