package io.sluice.cli.report;

import io.sluice.io.AtomicFile;
import io.sluice.train.History;
import io.sluice.train.Validation;
import java.nio.file.Path;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** A training's reward and validation curves. */
public final class TrainingReport {
  private static final double SMOOTHING = 0.02;

  private TrainingReport() {}

  /** Writes the report in the form that the file's extension names. */
  public static void write(History history, Path path) {
    var table =
        Table.of(
            "iterations",
            "rate_change_percent",
            "rate_error_percent",
            "largest_error_percent",
            "worst_frame_db",
            "accuracy_weight",
            "floor_weight");
    for (History.Check check : history.checks()) {
      Validation.Score score = check.score();
      table.row(
          check.iterations(),
          score.rateChange(),
          score.rateError(),
          score.largestError(),
          score.worstFrame(),
          check.weights().accuracy(),
          check.weights().floor());
    }
    switch (ReportFormat.of(path)) {
      case CSV -> AtomicFile.write(path, table.csv());
      case JSON -> {
        var report = Json.report();
        report.add("validations", table.json());
        Json.write(path, report);
      }
      case HTML ->
          Page.titled("Training of the agent")
              .charts(
                  rewards(history.rewards()),
                  validation(
                      history, "Bits against fixed lambda", "%", Validation.Score::rateChange),
                  validation(history, "Rate error", "%", Validation.Score::rateError),
                  validation(
                      history,
                      "Worst frame against fixed lambda",
                      "dB",
                      Validation.Score::worstFrame))
              .heading("Validations")
              .table(table)
              .write(path);
    }
  }

  private static Chart rewards(List<Double> rewards) {
    var smooth = new double[rewards.size()];
    double mean = 0;
    for (int i = 0; i < smooth.length; i++) {
      mean += Math.max(SMOOTHING, 1.0 / (i + 1)) * (rewards.get(i) - mean);
      smooth[i] = mean;
    }
    double[] iterations = IntStream.rangeClosed(1, smooth.length).asDoubleStream().toArray();
    return Chart.of("Reward while exploring", "iteration", "reward a frame")
        .line("running mean", iterations, smooth);
  }

  private static Chart validation(
      History history, String title, String unit, ToDoubleFunction<Validation.Score> value) {
    double[] iterations =
        history.checks().stream().mapToDouble(History.Check::iterations).toArray();
    double[] values =
        history.checks().stream().map(History.Check::score).mapToDouble(value).toArray();
    return Chart.of(title, "iteration", unit).markers("validation", iterations, values);
  }
}
