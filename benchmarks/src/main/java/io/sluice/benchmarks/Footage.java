package io.sluice.benchmarks;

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
 * An endless video at 30 frames a second, in memory. It plays forth and back, so it has no cuts.
 */
final class Footage {
  static final double BITS_PER_PIXEL = 0.05;
  private static final int KEPT = 65;
  private static final Ratio RATE = new Ratio(30, 1);

  private final VideoFormat format;
  private final List<Frame> frames = new ArrayList<>();

  /** Reads the start of a file, or draws a synthetic scene of a size such as {@code 1280x720}. */
  Footage(String clip) {
    try (var video = open(clip)) {
      format = video.format();
      for (Frame frame : video) {
        frames.add(Frame.allocate(Arena.global(), format.width(), format.height()));
        frame.copyTo(frames.getLast());
      }
    }
  }

  VideoFormat format() {
    return format;
  }

  Frame frame(long index) {
    int period = Math.max(1, 2 * (frames.size() - 1));
    int phase = Math.floorMod(index, period);
    return frames.get(Math.min(phase, period - phase));
  }

  private static VideoReader open(String clip) {
    if (!clip.matches("\\d+x\\d+")) {
      var options = ReadOptions.DEFAULT.withEightBits().withMaxFrames(KEPT).withFrameRate(RATE);
      return VideoReader.open(Path.of(clip), options);
    }
    String[] sides = clip.split("x");
    var format = VideoFormat.of(Integer.parseInt(sides[0]), Integer.parseInt(sides[1]), RATE);
    return VideoReader.synthetic(format, KEPT, 1);
  }
}
