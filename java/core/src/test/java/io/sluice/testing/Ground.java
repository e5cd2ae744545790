package io.sluice.testing;

import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.SplittableRandom;

/** A textured plane without end, which can be looked at from any place, also between samples. */
public final class Ground {
  private Ground() {}

  /** Gives a sample's luma, in 8-bit levels. */
  public interface Painter {
    double at(int x, int y);
  }

  /** Returns the luma at a place. It has detail at every scale, and nowhere repeats. */
  public static double at(double x, double y) {
    return 128
        + 50 * blobs(x / 23, y / 23)
        + 30 * blobs(x / 7 + 100, y / 7)
        + 14 * blobs(x / 3, y / 3 + 100);
  }

  /** Returns a frame with this luma, and no colour. */
  public static Frame paint(VideoFormat format, Painter luma) {
    Frame frame = Frame.allocate(Arena.ofAuto(), format);
    int unit = 1 << (format.depth() - 8);
    for (int y = 0; y < frame.height(); y++) {
      for (int x = 0; x < frame.width(); x++) {
        frame.y().set(x, y, Math.clamp(Math.round(unit * luma.at(x, y)), 0, 256 * unit - 1));
        frame.u().set(x / 2, y / 2, 128 * unit);
        frame.v().set(x / 2, y / 2, 128 * unit);
      }
    }
    return frame;
  }

  private static double blobs(double x, double y) {
    double sum = 0;
    for (int corner = 0; corner < 4; corner++) {
      long column = (long) Math.floor(x) + corner % 2;
      long row = (long) Math.floor(y) + corner / 2;
      sum +=
          new SplittableRandom(column * 100_003 + row).nextDouble(-1, 1)
              * ease(x - column)
              * ease(y - row);
    }
    return sum;
  }

  private static double ease(double distance) {
    double near = 1 - Math.abs(distance);
    return near * near * (3 - 2 * near);
  }
}
