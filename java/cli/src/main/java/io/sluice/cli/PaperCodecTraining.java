package io.sluice.cli;

import io.sluice.train.paper.PaperTraining;
import io.sluice.train.paper.TrainingSettings;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.IntSupplier;
import org.apache.commons.cli.Options;

/** The part of {@code sluice train codec} that is for DVC and DCVC. */
final class PaperCodecTraining {
  private PaperCodecTraining() {}

  /** Defines the options that only these codecs have. */
  static Options options() {
    return Flags.of(
        Flags.value("narrow", "N", "dvc, dcvc: divide the widths of random weights by 2, 4 or 8"),
        Flags.toggle(
            "slim", "dvc, dcvc: train the slim network, which a processor can train in hours"),
        Flags.value("crop", "N", "dvc, dcvc: the side of a crop, a multiple of 64 (default 256)"),
        Flags.value("batch", "N", "dvc, dcvc: runs of frames in a step (default 4)"),
        Flags.value("run-frames", "N", "dvc, dcvc: frames in a run, from 2 to 7 (default 3)"));
  }

  /** Trains, and writes the weights and a checkpoint after each round. */
  static void train(
      Arguments args, Terminal terminal, List<Path> clips, Path output, Path checkpoint) {
    int stepsInRound = args.integer("steps", 1, 20_000).orElse(1000);
    int steps = TimeLimit.count(args, "rounds", 1, 60, 100_000) * stepsInRound;
    var time = new TimeLimit(args);
    var settings =
        new TrainingSettings(
            args.required("codec"),
            clips,
            args.path("weights"),
            args.integer("narrow", 1, 8).orElse(1),
            args.has("slim"),
            steps,
            args.number("learning-rate", 1e-7, 1),
            args.integer("batch", 1, 64).orElse(4),
            args.integer("run-frames", 2, 7).orElse(3),
            args.integer("crop", 64, 1024).orElse(256),
            args.whole("seed", 0, Long.MAX_VALUE).orElse(1L));
    Optional<Path> resumed = args.has("resume") ? Optional.of(checkpoint) : Optional.empty();
    try (var training =
            PaperTraining.open(settings, resumed, Flags.device(args), Flags.threads(args));
        var progress = terminal.progress("training", "steps", time.total(steps))) {
      while (training.stepsDone() < time.update(training.stepsDone(), steps)) {
        String measured =
            round(training, stepsInRound, () -> time.update(training.stepsDone(), steps), progress);
        training.writeCheckpoint(checkpoint);
        training.writeWeights(output);
        terminal.info(Values.format("after %d steps: %s", training.stepsDone(), measured));
      }
      // A run that is resumed may have stopped between its last checkpoint and its weights.
      training.writeWeights(output);
    }
  }

  private static String round(
      PaperTraining training, int steps, IntSupplier length, Progress progress) {
    double loss = 0;
    double bitsPerPixel = 0;
    double psnr = 0;
    String means = "";
    for (int done = 1; done <= steps && training.stepsDone() < length.getAsInt(); done++) {
      PaperTraining.Measures measures = training.step(length.getAsInt());
      loss += measures.loss();
      bitsPerPixel += measures.bitsPerPixel();
      psnr += measures.psnr();
      means =
          Values.format(
              "loss %.4f, %.4f bits a pixel, PSNR %.2f dB as the loss weighs it",
              loss / done, bitsPerPixel / done, psnr / done);
      progress.update(training.stepsDone(), means);
    }
    return means;
  }
}
