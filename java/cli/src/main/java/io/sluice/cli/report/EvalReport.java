package io.sluice.cli.report;

import io.sluice.eval.Comparison;
import io.sluice.eval.Curve;
import io.sluice.io.AtomicFile;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;

/** The files that {@code sluice eval} writes. */
public final class EvalReport {

  private static final String METHOD =
      """
      Each codec's anchor is its own runs at fixed quality, and their sizes are the controllers' \
      targets. Rate error is |R − target| / target, on real bytes. BD-rate is against that anchor, \
      and “vs x264” against x264's: below 0 is a saving, and an empty cell means that the curves \
      share no quality. Pooled BD-rate goes by the squared error of the whole clip. Worst frame is \
      the lowest PSNR of any frame, less the anchor's. PSNR is measured on decoded frames, with Y, U \
      and V weighted 6:1:1, unless a column says luma or SSIM. \
      x264 and x265 run at their medium preset, and SVT-AV1 at presets 7 and 9, all with no frame of \
      delay. They have one thread, so speeds compare only if Sluice ran with --threads 1. Plots and \
      pictures take each of them in its better mode, and pictures at its nearest rate.\
      """;

  private EvalReport() {}

  /**
   * Writes the tables as CSV and JSON, the page, and the plot of bits against speed, into a folder.
   *
   * @param pictures compares some curves of one clip
   */
  public static void write(
      List<Curve> curves, Function<List<Curve>, List<Comparison>> pictures, Path folder) {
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
    var charts = new EvalCharts(curves);
    page(curves, charts, pictures).write(folder.resolve("report.html"));
    charts
        .frontier(curves.getFirst().gop())
        .forEach(chart -> AtomicFile.write(folder.resolve("frontier.png"), chart.png()));
  }

  private static Page page(
      List<Curve> curves, EvalCharts charts, Function<List<Curve>, List<Comparison>> pictures) {
    var tables = new EvalTables(curves);
    var page = Page.titled("Sluice evaluation");
    page.charts(
        curves.stream()
            .map(Curve::gop)
            .distinct()
            .flatMap(gop -> charts.frontier(gop).stream())
            .toArray(Chart[]::new));
    page.table(tables.byFolder()).paragraph(METHOD);
    EvalTables.groupedBy(curves, curve -> tables.clipName(curve) + ", GOP " + curve.gop())
        .forEach(
            (name, set) -> {
              page.heading(name).table(new EvalTables(set).byClip());
              pictures.apply(charts.pictured(set)).forEach(page::comparison);
              page.charts(charts.of(set));
            });
    return page;
  }
}
