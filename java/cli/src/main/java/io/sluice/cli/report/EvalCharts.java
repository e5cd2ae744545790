package io.sluice.cli.report;

import io.sluice.eval.Curve;
import io.sluice.eval.Run;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * An evaluation's plots. In all of them a colour stands for one peer, or for one of Sluice's
 * controllers, of which the first is bold; dashes tell a codec's presets apart.
 */
final class EvalCharts {
  private static final List<Integer> CONTROLLER_COLOURS =
      List.of(Pen.BLUE, Pen.ORANGE, Pen.SKY, Pen.PURPLE, Pen.BLACK, 0x8c6d31, 0xb2b200, 0x00c2c2);

  private final List<Curve> curves;
  private final EvalTables tables;
  private final List<String> controllers;

  EvalCharts(List<Curve> curves) {
    this.curves = defaultsFirst(curves);
    tables = new EvalTables(curves);
    controllers =
        curves.stream()
            .filter(c -> !c.isPeer() && !c.isAnchor())
            .map(Curve::controller)
            .distinct()
            .toList();
  }

  /** Plots bits against speed, as means over the clips at one GOP, if x264 is there to compare. */
  List<Chart> frontier(int gop) {
    Path clip = curves.getFirst().clip();
    List<Curve> best =
        curves.stream()
            .filter(
                c ->
                    c.clip().equals(clip)
                        && c.gop() == gop
                        && isLeading(c)
                        && Double.isFinite(bits(c)))
            .toList();
    var chart =
        Chart.of(
                "Bits against speed, with no B-frames, at GOP " + gop,
                "frames encoded a second",
                "% bits against x264, at equal luma PSNR")
            .logX();
    EvalTables.groupedBy(best, EvalCharts::family)
        .forEach(
            (family, presets) -> {
              presets.sort(Comparator.comparingDouble(this::speed));
              chart
                  .markers(
                      family,
                      presets.stream().mapToDouble(this::speed).toArray(),
                      presets.stream().mapToDouble(this::bits).toArray())
                  .with(new Pen(pen(presets.getFirst()).colour(), !presets.getFirst().isPeer(), 0))
                  .noting(presets.stream().map(EvalCharts::preset).toList());
            });
    return best.isEmpty() ? List.of() : List.of(chart);
  }

  /** Returns the plots of one clip at one GOP. */
  Chart[] of(List<Curve> given) {
    List<Curve> set = defaultsFirst(given);
    // Sluice's controllers are compared on one codec, and the encoders by their leading curves.
    List<Curve> own = set.stream().filter(c -> c.codec().equals(set.getFirst().codec())).toList();
    List<Curve> leading = set.stream().filter(this::isLeading).toList();
    var charts = new ArrayList<Chart>();
    if (leading.size() > 1) {
      charts.add(byRate(leading, "Encoders: PSNR", "dB", Run::psnr));
      charts.add(byRate(leading, "Encoders: SSIM", "SSIM", Run::ssim));
    }
    charts.add(byRate(own, "Controllers: PSNR", "dB", Run::psnr));
    charts.add(
        byRate(
            own.stream().filter(c -> !c.isAnchor()).toList(),
            "Controllers: rate error",
            "% above the target",
            run -> 100 * (run.bitrate() / run.setting() - 1)));
    charts.add(byFrame(own, "Bits", "bits", frame -> 8.0 * frame.bytes()).logY());
    charts.add(byFrame(own, "PSNR", "dB", Run.Frame::psnrYuv));
    charts.add(byFrame(own, "λ", "λ", Run.Frame::lambda).logY());
    if (own.stream()
        .flatMap(c -> c.shown().frames().stream())
        .anyMatch(frame -> frame.scale() < 1)) {
      charts.add(byFrame(own, "Scale m", "m", Run.Frame::scale).spanY(0.48, 1.02));
    }
    return charts.toArray(Chart[]::new);
  }

  /**
   * Returns the curves of one clip at one GOP whose pictures are shown, Sluice's leading one first.
   */
  List<Curve> pictured(List<Curve> set) {
    return defaultsFirst(set).stream()
        .filter(c -> !c.isPeer() || isLeading(c))
        .sorted(Comparator.comparing(c -> c.isPeer() || !isLeading(c)))
        .toList();
  }

  /** Tells whether a curve stands for its encoder: Sluice's first controller, or a peer's best. */
  private boolean isLeading(Curve curve) {
    if (!curve.isPeer()) {
      return controllers.isEmpty() || curve.controller().equals(controllers.getFirst());
    }
    List<Curve> modes =
        curves.stream()
            .filter(c -> c.codec().equals(curve.codec()) && c.gop() == curve.gop())
            .toList();
    return Collections.min(modes, Comparator.comparingDouble(this::bits))
        .controller()
        .equals(curve.controller());
  }

  private double bits(Curve like) {
    return EvalTables.mean(row(like), curve -> curve.lumaBdRatePercent(tables.x264(curve)));
  }

  private double speed(Curve like) {
    return EvalTables.mean(row(like), Curve::framesPerSecond);
  }

  private List<Curve> row(Curve like) {
    return curves.stream()
        .filter(c -> c.label().equals(like.label()) && c.gop() == like.gop())
        .toList();
  }

  private Pen pen(Curve curve) {
    int dash =
        curves.stream()
            .filter(c -> family(c).equals(family(curve)) || (!c.isPeer() && !curve.isPeer()))
            .map(Curve::codec)
            .distinct()
            .toList()
            .indexOf(curve.codec());
    int place = controllers.indexOf(curve.controller());
    int colour =
        switch (family(curve)) {
          case "x264" -> Pen.RED;
          case "x265" -> Pen.PINK;
          case "SVT-AV1" -> Pen.GREEN;
          default ->
              place < 0 ? Pen.GREY : CONTROLLER_COLOURS.get(place % CONTROLLER_COLOURS.size());
        };
    return new Pen(colour, !curve.isPeer() && place == 0, dash);
  }

  /**
   * Puts Sluice's default preset first, where it gets the solid line and sets the pictures' rate.
   */
  private static List<Curve> defaultsFirst(List<Curve> some) {
    return some.stream()
        .sorted(Comparator.comparing(c -> c.isPeer() || !preset(c).equals("medium")))
        .toList();
  }

  private static String family(Curve curve) {
    String codec = curve.codec().replaceFirst("-(fast|slow|\\d+)$", "");
    return codec.equals("svt") ? "SVT-AV1" : curve.isPeer() ? codec : "Sluice " + codec;
  }

  private static String preset(Curve curve) {
    return curve.codec().matches(".*-(fast|slow|\\d+)")
        ? curve.codec().replaceFirst(".*-", "")
        : "medium";
  }

  private Chart byRate(List<Curve> shown, String title, String unit, ToDoubleFunction<Run> value) {
    var chart = Chart.of(title, "kbit/s", unit).logX();
    for (Curve curve : shown) {
      chart
          .markers(curve.label(), each(curve, run -> run.bitrate() / 1000), each(curve, value))
          .with(pen(curve));
    }
    return chart;
  }

  private Chart byFrame(
      List<Curve> shown, String title, String unit, ToDoubleFunction<Run.Frame> value) {
    var chart = Chart.of(title + " by frame, at the second-lowest rate", "frame", unit);
    for (Curve curve : shown) {
      List<Run.Frame> frames = curve.shown().frames();
      double[] numbers = IntStream.range(0, frames.size()).asDoubleStream().toArray();
      chart
          .line(curve.label(), numbers, frames.stream().mapToDouble(value).toArray())
          .with(pen(curve));
    }
    return chart;
  }

  private static double[] each(Curve curve, ToDoubleFunction<Run> value) {
    return curve.runs().stream().mapToDouble(value).toArray();
  }
}
