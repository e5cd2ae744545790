package io.sluice.eval;

import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** Bjøntegaard's delta rate: the mean gap in log rate between two curves, over shared quality. */
public final class BdRate {
  /**
   * A point of a rate-distortion curve.
   *
   * @param rate in any unit that both curves share
   * @param psnr in decibels
   */
  public record Point(double rate, double psnr) {}

  private BdRate() {}

  /**
   * Returns how many percent more bits the test needs than the anchor at equal PSNR, or NaN where
   * the curves share no range of quality.
   */
  public static double percent(List<Point> anchor, List<Point> test) {
    var anchorRates = logRates(anchor);
    var testRates = logRates(test);
    if (anchorRates.size() < 2 || testRates.size() < 2) {
      return Double.NaN;
    }
    Pchip a = curve(anchorRates);
    Pchip b = curve(testRates);
    double low = Math.max(a.first(), b.first());
    double high = Math.min(a.last(), b.last());
    return low < high
        ? 100 * Math.expm1((b.integral(low, high) - a.integral(low, high)) / (high - low))
        : Double.NaN;
  }

  // Of two points with one quality, as when both are flawless, the cheaper stands for the curve.
  private static SortedMap<Double, Double> logRates(List<Point> points) {
    var byPsnr = new TreeMap<Double, Double>();
    points.forEach(point -> byPsnr.merge(point.psnr(), Math.log(point.rate()), Math::min));
    return byPsnr;
  }

  private static Pchip curve(SortedMap<Double, Double> logRates) {
    return new Pchip(
        logRates.keySet().stream().mapToDouble(Double::doubleValue).toArray(),
        logRates.values().stream().mapToDouble(Double::doubleValue).toArray());
  }
}
