package io.sluice.video;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Changes a picture's size, by a cubic filter that widens as the picture shrinks. */
public final class Scaler {
  private Scaler() {}

  /** Fills a frame with another, each field by itself if there are two. */
  public static void stretch(Frame from, Frame to, boolean interlaced) {
    for (int index = 0; index < 3; index++) {
      Plane source = from.planes().get(index);
      Plane target = to.planes().get(index);
      if (interlaced && Math.min(source.height(), target.height()) > 1) {
        stretch(source.field(0), target.field(0));
        stretch(source.field(1), target.field(1));
      } else {
        stretch(source, target);
      }
    }
  }

  /** Fills a frame of this format with another in its own shape, between black bars. */
  public static void fit(Frame from, Frame to, VideoFormat format) {
    double scale =
        Math.min((double) to.width() / from.width(), (double) to.height() / from.height());
    int width = fitted(scale * from.width(), to.width());
    int height = fitted(scale * from.height(), to.height());
    to.y().fill(format.range() == VideoFormat.Range.FULL ? 0 : 16);
    to.u().fill(128);
    to.v().fill(128);
    stretch(
        from,
        to.crop((to.width() - width) / 2, (to.height() - height) / 2, width, height),
        format.tags().isInterlaced());
  }

  private static int fitted(double wanted, int room) {
    return wanted > 0.99 * room ? room : Math.clamp(2 * Math.round(wanted / 2), 1, room);
  }

  private static void stretch(Plane from, Plane to) {
    var across = new Taps(from.width(), to.width());
    var down = new Taps(from.height(), to.height());
    float gain = (float) Math.pow(2, (double) to.depth() - from.depth());
    // The source rows that the filter covers, as a ring.
    var rows = new float[down.count][from.width()];
    var mixed = new float[from.width()];
    for (int y = 0, loaded = 0; y < to.height(); y++) {
      for (; loaded < down.first[y] + down.count; loaded++) {
        float[] row = rows[loaded % down.count];
        for (int x = 0; x < row.length; x++) {
          row[x] = from.get(x, loaded);
        }
      }
      Arrays.fill(mixed, 0);
      for (int tap = 0; tap < down.count; tap++) {
        float[] row = rows[(down.first[y] + tap) % down.count];
        float weight = gain * down.weights[y][tap];
        for (int x = 0; x < mixed.length; x++) {
          mixed[x] += weight * row[x];
        }
      }
      for (int x = 0; x < to.width(); x++) {
        float sum = 0.5F;
        for (int tap = 0; tap < across.count; tap++) {
          sum += across.weights[x][tap] * mixed[across.first[x] + tap];
        }
        to.set(x, y, (int) sum);
      }
    }
  }

  /**
   * For each sample of a line, the first source sample that it takes, and the weights from there.
   */
  private static final class Taps {
    private final int count;
    private final int[] first;
    private final float[][] weights;

    Taps(int from, int to) {
      double step = (double) from / to;
      double width = Math.max(step, 1);
      count = Math.min((int) Math.ceil(4 * width), from);
      first = new int[to];
      weights = new float[to][count];
      for (int i = 0; i < to; i++) {
        double centre = (i + 0.5) * step - 0.5;
        first[i] = Math.clamp((long) Math.ceil(centre - 2 * width), 0, from - count);
        double start = (first[i] - centre) / width;
        double sum =
            IntStream.range(0, count).mapToDouble(tap -> catmullRom(start + tap / width)).sum();
        for (int tap = 0; tap < count; tap++) {
          weights[i][tap] = (float) (catmullRom(start + tap / width) / sum);
        }
      }
    }

    private static double catmullRom(double distance) {
      double x = Math.abs(distance);
      return x < 1 ? (1.5 * x - 2.5) * x * x + 1 : x < 2 ? ((2.5 - 0.5 * x) * x - 4) * x + 2 : 0;
    }
  }
}
