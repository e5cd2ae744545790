package io.sluice.benchmarks;

import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.SyntheticClip;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.List;

/** An endless synthetic video, drawn ahead of time. It plays forth and back, so it has no cuts. */
final class Footage {
  static final double BITS_PER_PIXEL = 0.05;
  private static final int DRAWN = 17;

  private final VideoFormat format;
  private final List<Frame> frames = new ArrayList<>();

  /** Draws frames of a size such as {@code 1280x720}. */
  Footage(String size) {
    String[] sides = size.split("x");
    format =
        VideoFormat.of(Integer.parseInt(sides[0]), Integer.parseInt(sides[1]), new Ratio(30, 1));
    var clip = new SyntheticClip(format.width(), format.height(), 1);
    for (int i = 0; i < DRAWN; i++) {
      frames.add(Frame.allocate(Arena.ofAuto(), format.width(), format.height()));
      clip.render(i, frames.getLast());
    }
  }

  VideoFormat format() {
    return format;
  }

  Frame frame(long index) {
    int phase = Math.floorMod(index, 2 * (DRAWN - 1));
    return frames.get(phase < DRAWN ? phase : 2 * (DRAWN - 1) - phase);
  }
}
