package io.sluice.eval;

import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * The runs of one clip under one codec, controller and GOP, from the lowest rate up.
 *
 * @param clip the video
 * @param codec its name
 * @param controller its name, or {@link #ANCHOR} for the runs at fixed quality
 * @param gop the distance between intra frames
 * @param runs one for each of the anchor's
 * @param anchor the same codec's runs at fixed quality, whose sizes were the targets
 */
public record Curve(
    Path clip, String codec, String controller, int gop, List<Run> runs, List<Run> anchor) {
  /** What stands in place of a controller's name for the runs at fixed quality. */
  public static final String ANCHOR = "anchor";

  /** Checks that the runs pair up. */
  public Curve {
    runs = List.copyOf(runs);
    anchor = List.copyOf(anchor);
    if (runs.isEmpty() || runs.size() != anchor.size()) {
      throw new IllegalArgumentException("each run needs a run of the anchor");
    }
  }

  /** Tells whether these are the runs at fixed quality. */
  public boolean isAnchor() {
    return controller.equals(ANCHOR);
  }

  /** Tells whether these are a classical encoder's runs. */
  public boolean isPeer() {
    return Double.isNaN(runs.getFirst().frames().getFirst().lambda());
  }

  /** Returns what plots and pictures call it. */
  public String label() {
    return codec + " " + (isAnchor() ? isPeer() ? "fixed quality" : "fixed λ" : controller);
  }

  /** Returns the run that stands for the curve where only one can be shown: the second-lowest. */
  public Run shown() {
    return runs.get(Math.min(1, runs.size() - 1));
  }

  /** Returns the run whose bitrate is nearest to this one. */
  public Run nearest(double bitrate) {
    return Collections.min(
        runs, Comparator.comparingDouble(run -> Math.abs(Math.log(run.bitrate() / bitrate))));
  }

  /** Returns the mean of |R - target| / target, in percent; NaN for an anchor. */
  public double rateErrorPercent() {
    return errors().average().orElse(Double.NaN);
  }

  /** Returns the largest rate error of any run, in percent; NaN for an anchor. */
  public double largestErrorPercent() {
    return errors().max().orElse(Double.NaN);
  }

  /** Returns the BD-rate against other runs, in percent: below 0 is a saving. */
  public double bdRatePercent(List<Run> against) {
    return BdRate.percent(points(against, Run::psnr), points(runs, Run::psnr));
  }

  /** Returns the BD-rate against the anchor, in RGB where that was measured. */
  public double anchorBdRatePercent() {
    return BdRate.percent(points(anchor, Run::judgedPsnr), points(runs, Run::judgedPsnr));
  }

  /** Returns the same at equal squared error over the whole clip. */
  public double pooledBdRatePercent() {
    return BdRate.percent(points(anchor, Run::pooledPsnr), points(runs, Run::pooledPsnr));
  }

  /** Returns the BD-rate against other runs at equal PSNR in luma alone. */
  public double lumaBdRatePercent(List<Run> against) {
    return BdRate.percent(points(against, Run::lumaPsnr), points(runs, Run::lumaPsnr));
  }

  /** Returns the same at equal SSIM, which is put in decibels as ffmpeg puts it. */
  public double ssimBdRatePercent(List<Run> against) {
    ToDoubleFunction<Run> decibels = run -> -10 * Math.log10(1 - run.ssim());
    return BdRate.percent(points(against, decibels), points(runs, decibels));
  }

  /** Returns the mean of each run's worst frame less the anchor's worst frame, in decibels. */
  public double worstFrameDecibels() {
    return IntStream.range(0, runs.size())
        .mapToDouble(i -> runs.get(i).worstPsnr() - anchor.get(i).worstPsnr())
        .average()
        .orElseThrow();
  }

  /** Returns the frames coded in a second, over all runs. */
  public double framesPerSecond() {
    return runs.stream().mapToInt(run -> run.frames().size()).sum()
        / runs.stream().mapToDouble(Run::encodeSeconds).sum();
  }

  private DoubleStream errors() {
    return isAnchor()
        ? DoubleStream.empty()
        : runs.stream().mapToDouble(run -> 100 * Math.abs(run.bitrate() / run.setting() - 1));
  }

  private static List<BdRate.Point> points(List<Run> runs, ToDoubleFunction<Run> quality) {
    return runs.stream()
        .map(run -> new BdRate.Point(run.bitrate(), quality.applyAsDouble(run)))
        .toList();
  }
}
