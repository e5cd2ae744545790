package io.sluice.cli.report;

import io.sluice.io.AtomicFile;
import io.sluice.train.History;
import io.sluice.train.env.Validation;
import io.sluice.train.sac.Losses;
import java.nio.file.Path;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** A training's reward, losses and validations. */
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
            "floor_weight",
            "critic_loss",
            "actor_loss",
            "entropy");
    int since = 0;
    for (History.Check check : history.checks()) {
      Validation.Score score = check.score();
      List<Losses> losses = history.losses().subList(since, check.iterations());
      since = check.iterations();
      table.row(
          check.iterations(),
          score.rateChange(),
          score.rateError(),
          score.largestError(),
          score.worstFrame(),
          check.weights().accuracy(),
          check.weights().floor(),
          mean(losses, Losses::critic),
          mean(losses, Losses::actor),
          mean(losses, Losses::entropy));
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
                  curve("Reward while exploring", "reward a frame", history.rewards(), r -> r),
                  curve("The critics' loss", "quantile loss", history.losses(), Losses::critic),
                  curve("The actor's loss", "ε log π − Q", history.losses(), Losses::actor),
                  curve("The policy's entropy", "nats", history.losses(), Losses::entropy),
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

  private static double mean(List<Losses> losses, ToDoubleFunction<Losses> value) {
    return losses.stream().mapToDouble(value).filter(Double::isFinite).average().orElse(Double.NaN);
  }

  private static <T> Chart curve(
      String title, String unit, List<T> all, ToDoubleFunction<T> value) {
    int[] known =
        IntStream.range(0, all.size())
            .filter(i -> Double.isFinite(value.applyAsDouble(all.get(i))))
            .toArray();
    var smooth = new double[known.length];
    double mean = 0;
    for (int i = 0; i < smooth.length; i++) {
      mean += Math.max(SMOOTHING, 1.0 / (i + 1)) * (value.applyAsDouble(all.get(known[i])) - mean);
      smooth[i] = mean;
    }
    double[] iterations = IntStream.of(known).mapToDouble(i -> i + 1).toArray();
    return Chart.of(title, "iteration", unit).line("running mean", iterations, smooth);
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
