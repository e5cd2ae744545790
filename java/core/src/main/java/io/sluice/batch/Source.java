package io.sluice.batch;

import io.sluice.SluiceException;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;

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
 */
public record Source(
    String path,
    int width,
    int height,
    String pixelFormat,
    String frameRate,
    long firstFrame,
    long maxFrames)
    implements Serializable {

  /** Describes a file as it would be read with these options. */
  public static Source of(Path path, ReadOptions options) {
    return new Source(
        path.toAbsolutePath().normalize().toString(),
        options.size().map(ReadOptions.Size::width).orElse(0),
        options.size().map(ReadOptions.Size::height).orElse(0),
        options.pixelFormat().orElse(""),
        options.frameRate().map(Ratio::toString).orElse(""),
        options.firstFrame(),
        options.maxFrames());
  }

  /** Returns at most {@code frames} of this stretch, from its frame {@code first} on. */
  public Source part(long first, long frames) {
    long kept = Math.min(frames, maxFrames - first);
    return new Source(path, width, height, pixelFormat, frameRate, firstFrame + first, kept);
  }

  /** Starts to read. */
  public VideoReader open() {
    Path file = Path.of(path);
    if (Files.exists(file) && !Files.isRegularFile(file) && !Files.isDirectory(file)) {
      throw new SluiceException(path + ": a pipe cannot be read twice; save it to a file first");
    }
    var options = ReadOptions.DEFAULT.withMaxFrames(maxFrames).withFirstFrame(firstFrame);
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
