package io.sluice.batch;

import io.sluice.SluiceException;
import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.Resize;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of a video file, in a form that another process can open. Empty text and a size of zero
 * leave it to the file.
 *
 * @param path absolute
 * @param width of raw YUV
 * @param height of raw YUV
 * @param pixelFormat of raw YUV
 * @param frameRate in place of the file's
 * @param firstFrame the frames to skip
 * @param maxFrames the most frames to read after those
 * @param cut what else is chosen of the file
 */
public record Source(
    String path,
    int width,
    int height,
    String pixelFormat,
    String frameRate,
    long firstFrame,
    long maxFrames,
    Cut cut)
    implements Serializable {

  /**
   * The options of the same names in {@link ReadOptions}.
   *
   * @param startMicros 0 for the beginning
   * @param durationMicros {@link Long#MAX_VALUE} for no limit
   * @param track -1 for the default
   * @param resize null for the file's own size
   * @param audio whether the sound is kept
   * @param eightBits whether a deeper video is made so
   */
  public record Cut(
      long startMicros,
      long durationMicros,
      int track,
      @Nullable Resize resize,
      boolean audio,
      boolean eightBits)
      implements Serializable {
    ReadOptions options() {
      var options = ReadOptions.DEFAULT.withStart(FrameClock.duration(startMicros));
      options =
          durationMicros < Long.MAX_VALUE
              ? options.withDuration(FrameClock.duration(durationMicros))
              : options;
      options = track >= 0 ? options.withTrack(track) : options;
      options = resize != null ? options.withResize(resize) : options;
      options = eightBits ? options.withEightBits() : options;
      return audio ? options : options.withoutAudio();
    }
  }

  /** Describes a file as it would be read with these options. */
  public static Source of(Path path, ReadOptions options) {
    return new Source(
        path.toAbsolutePath().normalize().toString(),
        options.size().map(ReadOptions.Size::width).orElse(0),
        options.size().map(ReadOptions.Size::height).orElse(0),
        options.pixelFormat().orElse(""),
        options.frameRate().map(Ratio::toString).orElse(""),
        options.firstFrame(),
        options.maxFrames(),
        new Cut(
            options.startMicros(),
            options.durationMicros(),
            options.track().orElse(-1),
            options.resize().orElse(null),
            options.keepsAudio(),
            options.hasEightBits()));
  }

  /** Returns at most {@code frames} of this stretch, from its frame {@code first} on. */
  public Source part(long first, long frames) {
    long kept = Math.min(frames, maxFrames - first);
    return new Source(path, width, height, pixelFormat, frameRate, firstFrame + first, kept, cut);
  }

  /** Starts to read. */
  public VideoReader open() {
    Path file = Path.of(path);
    if (Files.exists(file) && !Files.isRegularFile(file) && !Files.isDirectory(file)) {
      throw new SluiceException(path + ": a pipe cannot be read twice; save it to a file first");
    }
    var options = cut.options().withMaxFrames(maxFrames).withFirstFrame(firstFrame);
    if (width > 0) {
      options = options.withSize(width, height);
    }
    if (!pixelFormat.isEmpty()) {
      options = options.withPixelFormat(pixelFormat);
    }
    if (!frameRate.isEmpty()) {
      options = options.withFrameRate(Ratio.parseFrameRate(frameRate));
    }
    return VideoReader.open(file, options);
  }

  /** Returns the video's format, and tells a listener what reading will convert or leave out. */
  public VideoFormat inspect(Consumer<String> notices) {
    try (var video = open()) {
      video.otherTracks();
      video.notices().forEach(notices);
      return video.format();
    }
  }

  /** Reads every frame once. */
  public void forEach(Consumer<Frame> viewer) {
    try (var video = open()) {
      video.forEach(viewer);
    }
  }
}
