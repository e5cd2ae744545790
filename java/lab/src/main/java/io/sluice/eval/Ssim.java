package io.sluice.eval;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.video.Frame;
import io.sluice.video.Plane;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Structural similarity (Wang et al., 2004) as ffmpeg's {@code ssim} filter measures it: over
 * windows of 8 by 8 samples that lie 4 apart. It is NaN where a plane is smaller than a window.
 *
 * @param luma ffmpeg's Y
 * @param all ffmpeg's All: the planes' mean, weighted by their samples
 */
public record Ssim(double luma, double all) {
  private static final int STEP = 4;
  private static final int SAMPLES = 4 * STEP * STEP;
  // The paper's constants, (0.01 * 255)^2 and (0.03 * 255)^2, as ffmpeg scales and rounds them.
  private static final int MEAN_FLOOR = 416;
  private static final int VARIANCE_FLOOR = 235_963;

  /** Compares two frames of one size. */
  public static Ssim between(Frame source, Frame decoded) {
    double luma = of(source.y(), decoded.y());
    double lumaSamples = (double) source.width() * source.height();
    double chromaSamples = (double) source.u().width() * source.u().height();
    double chroma = of(source.u(), decoded.u()) + of(source.v(), decoded.v());
    return new Ssim(
        luma, (luma * lumaSamples + chroma * chromaSamples) / (lumaSamples + 2 * chromaSamples));
  }

  private static double of(Plane first, Plane second) {
    double total = 0;
    long windows = 0;
    List<Sums> above = List.of();
    for (int top = 0; top + STEP <= first.height(); top += STEP) {
      List<Sums> row = blocks(first, second, top);
      for (int x = 1; x < above.size(); x++, windows++) {
        total += above.get(x - 1).plus(above.get(x)).plus(row.get(x - 1)).plus(row.get(x)).ssim();
      }
      above = row;
    }
    return total / (double) windows;
  }

  /** Sums each block of 4 by 4 in one row of them. */
  private static List<Sums> blocks(Plane first, Plane second, int top) {
    var sums = new int[4][first.width() / STEP];
    for (int y = top; y < top + STEP; y++) {
      byte[] one = first.row(y).toArray(JAVA_BYTE);
      byte[] other = second.row(y).toArray(JAVA_BYTE);
      for (int x = 0; x < STEP * sums[0].length; x++) {
        int a = one[x] & 0xFF;
        int b = other[x] & 0xFF;
        sums[0][x / STEP] += a;
        sums[1][x / STEP] += b;
        sums[2][x / STEP] += a * a + b * b;
        sums[3][x / STEP] += a * b;
      }
    }
    return IntStream.range(0, sums[0].length)
        .mapToObj(x -> new Sums(sums[0][x], sums[1][x], sums[2][x], sums[3][x]))
        .toList();
  }

  private record Sums(int a, int b, int squares, int products) {
    Sums plus(Sums other) {
      return new Sums(a + other.a, b + other.b, squares + other.squares, products + other.products);
    }

    double ssim() {
      double means = (double) a * a + (double) b * b;
      double variances = (double) SAMPLES * squares - means;
      double covariance = (double) SAMPLES * products - (double) a * b;
      return (2.0 * a * b + MEAN_FLOOR)
          * (2 * covariance + VARIANCE_FLOOR)
          / ((means + MEAN_FLOOR) * (variances + VARIANCE_FLOOR));
    }
  }
}
