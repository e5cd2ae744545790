package io.sluice.cli.report;

import io.sluice.Rescue;
import io.sluice.io.AtomicFile;
import io.sluice.simulation.SimulatedFrame;
import io.sluice.simulation.SimulationResult;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** The figures and plots of simulated calls, by trace and by controller. */
public final class SimulationReport {
  private static final double RATE_WINDOW_SECONDS = 1;

  private final String input;
  private final List<Call> calls = new ArrayList<>();

  private record Call(String trace, String controller, SimulationResult result) {
    double[] column(ToDoubleFunction<SimulatedFrame> value) {
      return result.frames().stream().mapToDouble(value).toArray();
    }
  }

  /** Starts a report on one video. */
  public SimulationReport(String input) {
    this.input = input;
  }

  /** Records a call. */
  public void add(String trace, String controller, SimulationResult result) {
    calls.add(new Call(trace, controller, result));
  }

  /** Returns the figures as lines for a terminal. */
  public String text() {
    return summary().text();
  }

  /** Writes the report in the form that the file's extension names. */
  public void write(Path file) {
    switch (ReportFormat.of(file)) {
      case CSV -> AtomicFile.write(file, frames().csv());
      case JSON -> {
        var document = Json.report();
        document.addProperty("input", input);
        document.add("summary", summary().json());
        document.add("frames", frames().json());
        Json.write(file, document);
      }
      case HTML -> page().write(file);
    }
  }

  private Table summary() {
    var table =
        Table.of(
            "trace",
            "controller",
            "link_use_percent",
            "queue_p50_ms",
            "queue_p95_ms",
            "frames",
            "lost",
            "frozen",
            "rescued",
            "psnr_yuv");
    calls.forEach(call -> addRow(table, call.trace(), call.controller(), List.of(call.result())));
    if (distinct(Call::trace).size() > 1) {
      for (String controller : distinct(Call::controller)) {
        var own = calls.stream().filter(call -> call.controller().equals(controller));
        addRow(table, "all", controller, own.map(Call::result).toList());
      }
    }
    return table;
  }

  // Over several calls, counts are sums and the rest are means.
  private static void addRow(
      Table table, String trace, String controller, List<SimulationResult> results) {
    var frames = results.stream().flatMap(result -> result.frames().stream()).toList();
    table.row(
        trace,
        controller,
        mean(results, result -> 100 * result.linkUse()),
        mean(results, result -> 1000 * result.queueSeconds(0.5)),
        mean(results, result -> 1000 * result.queueSeconds(0.95)),
        frames.size(),
        frames.stream().filter(SimulatedFrame::lost).count(),
        frames.stream().filter(SimulatedFrame::frozen).count(),
        frames.stream().filter(frame -> frame.rescue() != Rescue.NONE).count(),
        mean(results, SimulationResult::psnrYuv));
  }

  private Table frames() {
    var table =
        Table.of(
            "trace",
            "controller",
            "frame",
            "seconds",
            "bandwidth",
            "target_bitrate",
            "type",
            "bytes",
            "rescue",
            "queue_ms",
            "lost",
            "frozen",
            "psnr_yuv");
    for (Call call : calls) {
      int index = 0;
      for (SimulatedFrame frame : call.result().frames()) {
        table.row(
            call.trace(),
            call.controller(),
            index++,
            frame.seconds(),
            frame.bandwidth(),
            frame.targetBitrate(),
            frame.type().name().substring(0, 1),
            frame.bytes(),
            frame.rescue().name().toLowerCase(Locale.ROOT),
            queueMillis(frame),
            frame.lost() ? 1 : 0,
            frame.frozen() ? 1 : 0,
            frame.psnrYuv());
      }
    }
    return table;
  }

  private Page page() {
    var page =
        Page.titled("Simulated calls: " + input)
            .paragraph(
                "Queueing delay runs from sending a packet until its last bit has left the"
                    + " bottleneck. PSNR is of the picture on the screen, frozen or not.")
            .table(summary());
    for (String trace : distinct(Call::trace)) {
      page.heading(trace)
          .charts(charts(calls.stream().filter(call -> call.trace().equals(trace)).toList()));
    }
    return page;
  }

  private static Chart[] charts(List<Call> onOneTrace) {
    Call first = onOneTrace.getFirst();
    double[] seconds = first.column(SimulatedFrame::seconds);
    double[] link = first.column(frame -> frame.bandwidth() / 1000);
    var sent = Chart.of("Sent over the last second", "seconds", "kbit/s");
    var target = Chart.of("Target, from the receiver's reports", "seconds", "kbit/s");
    var delay = Chart.of("Queueing delay", "seconds", "ms");
    var quality = Chart.of("Quality on the screen", "seconds", "PSNR (YUV), dB");
    for (Call call : onOneTrace) {
      String name = call.controller();
      sent.line(name, seconds, recentKilobits(seconds, call.column(SimulatedFrame::bytes)));
      target.steps(name, seconds, call.column(frame -> frame.targetBitrate() / 1000));
      delay.line(name, seconds, call.column(SimulationReport::queueMillis));
      quality.line(name, seconds, call.column(SimulatedFrame::psnrYuv));
    }
    return new Chart[] {
      sent.steps("link", seconds, link), target.steps("link", seconds, link), delay, quality
    };
  }

  private static double[] recentKilobits(double[] seconds, double[] bytes) {
    double[] rates = new double[seconds.length];
    double sum = 0;
    int oldest = 0;
    for (int i = 0; i < seconds.length; i++) {
      sum += bytes[i];
      // The margin keeps rounding from letting one more frame into some windows.
      for (; seconds[i] - seconds[oldest] > RATE_WINDOW_SECONDS - 1e-6; oldest++) {
        sum -= bytes[oldest];
      }
      rates[i] = 8 * sum / 1000 / RATE_WINDOW_SECONDS;
    }
    return rates;
  }

  private static double queueMillis(SimulatedFrame frame) {
    return 1000 * frame.queueSeconds().orElse(Double.NaN);
  }

  private static double mean(
      List<SimulationResult> results, ToDoubleFunction<SimulationResult> figure) {
    return results.stream().mapToDouble(figure).average().orElseThrow();
  }

  private List<String> distinct(Function<Call, String> key) {
    return calls.stream().map(key).distinct().toList();
  }
}
