package io.sluice.train.env;

import io.sluice.SluiceException;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Frames in memory.
 *
 * @param name what messages call it
 * @param frames at least one, all of one size
 * @param magnification how many times wider and higher the picture is that these frames stand for.
 *     A crop's bits are counted as if it tiled that picture, so that headers weigh as they would
 */
public record Clip(String name, List<Frame> frames, int magnification) {
  /** Every clip is taken to run at this rate: a controller only needs it to count one second. */
  public static final int FRAMES_PER_SECOND = 30;

  private static final int MAX_FRAMES = 128;
  private static final int MAX_PIXELS = 640 * 400;

  /** Checks that there are frames. */
  public Clip {
    if (frames.isEmpty()) {
      throw new IllegalArgumentException(name + " has no frames");
    }
    frames = List.copyOf(frames);
  }

  /** Reads a video's first 128 frames, shrunk by a whole factor if it is larger than 640x400. */
  public static Clip read(Path path, Arena arena) {
    return read(path, MAX_FRAMES, MAX_PIXELS, arena);
  }

  private static Clip read(Path path, int maxFrames, int maxPixels, Arena arena) {
    try (var video = VideoReader.open(path, ReadOptions.DEFAULT.withEightBits())) {
      VideoFormat format = video.format();
      int shrink = (int) Math.ceil(Math.sqrt((double) format.pixels() / maxPixels));
      int width = Math.max(1, format.width() / shrink);
      int height = Math.max(1, format.height() / shrink);
      var view = new Viewport(shrink, 0, 0, false);
      var frames = new ArrayList<Frame>();
      for (Frame frame : video) {
        frames.add(Frame.allocate(arena, width, height));
        if (shrink == 1) {
          frame.copyTo(frames.getLast());
        } else {
          view.draw(frame, frames.getLast());
        }
        if (frames.size() == maxFrames) {
          break;
        }
      }
      return new Clip(path.toString(), frames, 1);
    }
  }

  /** Reads a video's first frames at their full size. */
  public static Clip readWhole(Path path, int maxFrames, Arena arena) {
    return read(path, maxFrames, Integer.MAX_VALUE, arena);
  }

  /**
   * Reads as many of a video's first frames as fit in so many bytes, and two at least. Of a picture
   * that is larger than the given size, it keeps the middle.
   */
  public static Clip readMiddle(
      Path path, ReadOptions options, int mostWidth, int mostHeight, long bytes, Arena arena) {
    try (var video = VideoReader.open(path, options)) {
      VideoFormat format = video.format();
      int width = Math.min(format.width(), mostWidth);
      int height = Math.min(format.height(), mostHeight);
      long room = Math.max(2, bytes / Frame.byteSize(width, height));
      var frames = new ArrayList<Frame>();
      for (Frame frame : video) {
        frames.add(Frame.allocate(arena, width, height));
        frame
            .crop((format.width() - width) / 2, (format.height() - height) / 2, width, height)
            .copyTo(frames.getLast());
        if (frames.size() == room) {
          break;
        }
      }
      if (frames.isEmpty()) {
        throw new SluiceException(path + ": has no frames");
      }
      return new Clip(path.toString(), frames, 1);
    }
  }

  /** Returns the number of frames. */
  public int length() {
    return frames.size();
  }

  /** Returns the clip's first frames. */
  public Clip head(int count) {
    return new Clip(name, frames.subList(0, Math.min(count, length())), magnification);
  }

  /** Returns the format of the frames themselves. */
  public VideoFormat format() {
    return formatAt(1);
  }

  /** Returns the format of the picture that they stand for, which is what a controller is told. */
  public VideoFormat nominalFormat() {
    return formatAt(magnification);
  }

  private VideoFormat formatAt(int factor) {
    Frame first = frames.getFirst();
    return VideoFormat.of(
        first.width() * factor, first.height() * factor, new Ratio(FRAMES_PER_SECOND, 1));
  }
}
