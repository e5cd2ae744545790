package io.sluice.cli.report;

import io.sluice.eval.Curve;
import io.sluice.eval.Run;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** An evaluation's numbers, from single frames up to the paper's table. */
public final class EvalTables {
  private final List<Curve> curves;
  private final Path base;

  /** Takes the curves in the order in which they are to be shown. */
  public EvalTables(List<Curve> curves) {
    this.curves = List.copyOf(curves);
    Path common = folderOf(curves.getFirst());
    while (!holdsAll(common, curves)) {
      common = parent(common);
    }
    // Names start at the folder that all clips share, so they are short and yet distinct.
    base = parent(common);
  }

  /** Returns the paper's table, with a row for each clip. */
  public Table byClip() {
    return scores(table("clip", false), groupedBy(curves, this::clipName));
  }

  /** Returns the paper's table, with the means for each folder and then over all folders. */
  public Table byFolder() {
    return scores(table("folder", false), folders());
  }

  Table clipsForPrograms() {
    return scores(table("clip", true), groupedBy(curves, this::clipName));
  }

  Table foldersForPrograms() {
    return scores(table("folder", true), folders());
  }

  Table runs() {
    var table =
        Table.of(
            "clip",
            "codec",
            "controller",
            "gop",
            "point",
            "lambda_or_qp",
            "target_bitrate",
            "frames",
            "bytes",
            "bitrate",
            "psnr_yuv",
            "worst_psnr_yuv",
            "encode_seconds",
            "psnr_y",
            "ssim_y",
            "ssim",
            "psnr_rgb");
    for (Curve curve : curves) {
      for (int point = 0; point < curve.runs().size(); point++) {
        Run run = curve.runs().get(point);
        table.row(
            clipName(curve),
            curve.codec(),
            curve.controller(),
            curve.gop(),
            point,
            curve.isAnchor() ? run.setting() : Double.NaN,
            curve.isAnchor() ? Double.NaN : run.setting(),
            run.frames().size(),
            run.bytes(),
            run.bitrate(),
            run.psnr(),
            run.worstPsnr(),
            run.encodeSeconds(),
            run.lumaPsnr(),
            run.lumaSsim(),
            run.ssim(),
            run.rgbPsnr());
      }
    }
    return table;
  }

  Table frames() {
    var table =
        Table.of(
            "clip",
            "codec",
            "controller",
            "gop",
            "point",
            "frame",
            "type",
            "bytes",
            "lambda",
            "scale",
            "psnr_y",
            "psnr_yuv",
            "ssim_y",
            "ssim",
            "psnr_rgb");
    for (Curve curve : curves) {
      String clip = clipName(curve);
      for (int point = 0; point < curve.runs().size(); point++) {
        int index = 0;
        for (Run.Frame frame : curve.runs().get(point).frames()) {
          table.row(
              clip,
              curve.codec(),
              curve.controller(),
              curve.gop(),
              point,
              index++,
              frame.intra() ? "I" : "P",
              frame.bytes(),
              frame.lambda(),
              frame.scale(),
              frame.psnrY(),
              frame.psnrYuv(),
              frame.ssimY(),
              frame.ssim(),
              frame.psnrRgb());
        }
      }
    }
    return table;
  }

  String clipName(Curve curve) {
    return base.relativize(curve.clip()).toString();
  }

  static <K> Map<K, List<Curve>> groupedBy(List<Curve> curves, Function<Curve, K> key) {
    return curves.stream()
        .collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()));
  }

  private Map<String, List<Curve>> folders() {
    var folders = new LinkedHashMap<>(groupedBy(curves, c -> base.relativize(folderOf(c)) + "/"));
    if (folders.size() > 1) {
      folders.put("all", curves);
    }
    return folders;
  }

  private static Table table(String first, boolean forPrograms) {
    return forPrograms
        ? Table.of(
            first,
            "codec",
            "controller",
            "gop",
            "rate_error_percent",
            "largest_error_percent",
            "bd_rate_percent",
            "worst_frame_db",
            "bd_rate_vs_x264_percent",
            "encode_fps",
            "luma_bd_rate_vs_x264_percent",
            "ssim_bd_rate_vs_x264_percent",
            "pooled_bd_rate_percent")
        : Table.of(
            first,
            "codec",
            "controller",
            "GOP",
            "rate error %",
            "largest %",
            "BD-rate %",
            "worst frame dB",
            "vs x264 %",
            "fps",
            "luma vs x264 %",
            "SSIM vs x264 %",
            "pooled BD-rate %");
  }

  private Table scores(Table table, Map<String, List<Curve>> sets) {
    sets.forEach(
        (name, set) -> {
          for (var alike :
              groupedBy(set, c -> List.of(c.gop(), c.codec(), c.controller())).values()) {
            Curve first = alike.getFirst();
            boolean anchor = first.isAnchor();
            table.row(
                name,
                first.codec(),
                first.controller(),
                first.gop(),
                mean(alike, Curve::rateErrorPercent),
                alike.stream().mapToDouble(Curve::largestErrorPercent).max(),
                anchor ? Double.NaN : mean(alike, Curve::anchorBdRatePercent),
                anchor ? Double.NaN : mean(alike, Curve::worstFrameDecibels),
                mean(alike, curve -> curve.bdRatePercent(x264(curve))),
                mean(alike, Curve::framesPerSecond),
                mean(alike, curve -> curve.lumaBdRatePercent(x264(curve))),
                mean(alike, curve -> curve.ssimBdRatePercent(x264(curve))),
                anchor ? Double.NaN : mean(alike, Curve::pooledBdRatePercent));
          }
        });
    return table;
  }

  // A clip with no figure empties the mean: leaving it out could flatter the row.
  static double mean(List<Curve> curves, ToDoubleFunction<Curve> figure) {
    return curves.stream().mapToDouble(figure).average().orElseThrow();
  }

  List<Run> x264(Curve like) {
    return curves.stream()
        .filter(
            c -> c.codec().equals("x264") && c.gop() == like.gop() && c.clip().equals(like.clip()))
        .findFirst()
        .map(Curve::anchor)
        .orElse(List.of());
  }

  private static boolean holdsAll(Path folder, List<Curve> curves) {
    return curves.stream().allMatch(curve -> curve.clip().startsWith(folder));
  }

  private static Path folderOf(Curve curve) {
    return parent(curve.clip());
  }

  private static Path parent(Path path) {
    return Objects.requireNonNullElse(path.getParent(), path);
  }
}
