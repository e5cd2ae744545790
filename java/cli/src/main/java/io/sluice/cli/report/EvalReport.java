package io.sluice.cli.report;

import io.sluice.eval.Curve;
import io.sluice.eval.Run;
import io.sluice.io.AtomicFile;
import java.nio.file.Path;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** The files that {@code sluice eval} writes. */
public final class EvalReport {

  private static final String METHOD =
      """
      Each codec's anchor is its own runs at fixed quality, and their sizes are the controllers' \
      targets. Rate error is |R − target| / target, on real bytes. BD-rate is against that anchor, \
      and “vs x264” against x264's: below 0 is a saving, and an empty cell means that the curves \
      share no quality. Worst frame is the lowest PSNR of any frame, less the anchor's. PSNR is \
      measured on decoded frames, with Y, U and V weighted 6:1:1 except in the last column. x264 and \
      x265 run at their medium preset, and SVT-AV1 at presets 7 and 9, all with no frame of delay, \
      on one thread.\
      """;

  private EvalReport() {}

  /** Writes the tables as CSV and JSON, and the page with its plots, into a folder. */
  public static void write(List<Curve> curves, Path folder) {
    var tables = new EvalTables(curves);
    Table clips = tables.clipsForPrograms();
    Table runs = tables.runs();
    AtomicFile.write(folder.resolve("results.csv"), clips.csv());
    AtomicFile.write(folder.resolve("runs.csv"), runs.csv());
    AtomicFile.write(folder.resolve("frames.csv"), tables.frames().csv());
    var json = Json.report();
    json.add("folders", tables.foldersForPrograms().json());
    json.add("clips", clips.json());
    json.add("runs", runs.json());
    Json.write(folder.resolve("results.json"), json);
    page(curves, tables).write(folder.resolve("report.html"));
  }

  private static Page page(List<Curve> curves, EvalTables tables) {
    var page = Page.titled("Sluice evaluation").paragraph(METHOD).table(tables.byFolder());
    EvalTables.groupedBy(curves, curve -> tables.clipName(curve) + ", GOP " + curve.gop())
        .forEach(
            (name, set) -> {
              page.heading(name).table(new EvalTables(set).byClip());
              // The second-lowest rate: one point shows the pattern, and frames.csv has the rest.
              page.charts(
                  rateDistortion(set),
                  errors(set),
                  byFrame(set, "Bits", "bits", frame -> 8.0 * frame.bytes()).logY(),
                  byFrame(set, "PSNR", "dB", Run.Frame::psnrYuv),
                  byFrame(set, "λ", "λ", Run.Frame::lambda).logY(),
                  byFrame(
                          set,
                          "Scale m",
                          "m",
                          f -> Double.isNaN(f.lambda()) ? Double.NaN : f.scale())
                      .spanY(0.48, 1.02));
            });
    return page;
  }

  private static Chart rateDistortion(List<Curve> curves) {
    var chart = Chart.of("Rate and distortion", "kbit/s", "PSNR, dB").logX();
    for (Curve curve : curves) {
      chart.markers(label(curve), each(curve, run -> run.bitrate() / 1000), each(curve, Run::psnr));
    }
    return chart;
  }

  private static Chart errors(List<Curve> curves) {
    var chart = Chart.of("Rate error", "target, kbit/s", "% above the target").logX();
    for (Curve curve : curves) {
      chart.markers(
          label(curve),
          each(curve, run -> run.setting() / 1000),
          each(curve, r -> curve.isAnchor() ? Double.NaN : 100 * (r.bitrate() / r.setting() - 1)));
    }
    return chart;
  }

  private static Chart byFrame(
      List<Curve> curves, String title, String unit, ToDoubleFunction<Run.Frame> value) {
    var chart = Chart.of(title + " by frame, at the second-lowest rate", "frame", unit);
    for (Curve curve : curves) {
      List<Run.Frame> frames = curve.runs().get(1).frames();
      chart.line(
          label(curve),
          IntStream.range(0, frames.size()).asDoubleStream().toArray(),
          frames.stream().mapToDouble(value).toArray());
    }
    return chart;
  }

  private static double[] each(Curve curve, ToDoubleFunction<Run> value) {
    return curve.runs().stream().mapToDouble(value).toArray();
  }

  private static String label(Curve curve) {
    return curve.codec() + " " + curve.controller();
  }
}
