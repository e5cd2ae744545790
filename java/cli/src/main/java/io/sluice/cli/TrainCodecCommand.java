package io.sluice.cli;

import io.sluice.SluiceException;
import io.sluice.tensor.Shim;
import io.sluice.train.env.Threads;
import io.sluice.train.lite.LiteTraining;
import io.sluice.video.files.Clips;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.apache.commons.cli.Option;
import org.apache.commons.cli.Options;

/** {@code sluice train codec}. */
final class TrainCodecCommand implements Command {
  private static final List<String> NETWORKS = List.of("entropy", "filter");

  @Override
  public Help help() {
    return new Help(
        "sluice train codec CLIPS... -o WEIGHTS [OPTIONS]",
        "Trains a codec's networks on clips, or on folders of them. After each round it writes"
            + " the weights, and a checkpoint beside them.",
        List.of(
            "sluice train codec clips/ -o mine.safetensors",
            "sluice train codec clips/ -o mine.safetensors --resume",
            "sluice train codec clips/ --codec dvc --weights 2048.model -o dvc.safetensors"));
  }

  @Override
  public Options options() {
    return Flags.of(
            Flags.output("the file of weights to write"),
            Flags.overwrite(),
            Flags.value("codec", "NAME", "lite (default), dvc or dcvc"),
            Flags.value("weights", "FILE", "weights to start from (default: random ones)"),
            Flags.toggle("resume", "go on from OUT.checkpoint, with the same options"),
            Flags.value("rounds", "N", "rounds of training (default 60)"),
            TimeLimit.option(),
            Flags.value("steps", "N", "gradient steps in a round (default 1000)"),
            Flags.value("learning-rate", "X", "at its peak (default 0.01 for lite)"),
            Flags.value("seed", "N", "of all that is random (default 1)"),
            Flags.value("without", "NETWORK", "leave lite's entropy or filter network out of OUT"),
            Flags.threads(),
            Flags.device())
        .addOptions(PaperCodecTraining.options());
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    List<Path> clips = args.operandPaths("clips");
    var outputs = new Outputs(args, terminal);
    String name = args.required("output");
    boolean resume = args.has("resume");
    Path output = resume ? Path.of(name) : outputs.file(name);
    Path checkpoint = resume ? Path.of(name + ".checkpoint") : outputs.file(name + ".checkpoint");
    if (resume && !Files.exists(checkpoint)) {
      throw new SluiceException(checkpoint + ": no such checkpoint; start without --resume");
    }
    String codec = args.choice("codec", List.of("lite", "dvc", "dcvc")).orElse("lite");
    refuseOptionsOfOthers(args, codec);
    Shim.checkDevice(Flags.device(args));

    if (codec.equals("lite")) {
      trainLite(args, terminal, Clips.find(clips), output, checkpoint);
    } else {
      Shim.setThreads(Flags.threads(args));
      PaperCodecTraining.train(args, terminal, Clips.find(clips), output, checkpoint);
    }
    terminal.info("wrote " + output);
    return SUCCESS;
  }

  private static void refuseOptionsOfOthers(Arguments args, String codec) {
    List<String> others =
        codec.equals("lite")
            ? PaperCodecTraining.options().getOptions().stream().map(Option::getLongOpt).toList()
            : List.of("without");
    for (String option : others) {
      if (args.has(option)) {
        throw new UsageException("--" + option + " does not apply to " + codec);
      }
    }
  }

  private static void trainLite(
      Arguments args, Terminal terminal, List<Path> clips, Path output, Path checkpoint) {
    var plan =
        new LiteTraining.Plan(
            TimeLimit.count(args, "rounds", 0, 60, 1_000_000),
            args.integer("steps", 1, 20_000).orElse(1000),
            args.number("learning-rate", 1e-7, 1).orElse(0.01),
            args.whole("seed", 0, Long.MAX_VALUE).orElse(1L));
    List<String> leftOut = args.texts("without");
    if (!NETWORKS.containsAll(leftOut)) {
      throw new UsageException("--without takes entropy or filter");
    }
    if (args.has("resume") && LiteTraining.recoverRetired(checkpoint, output, leftOut)) {
      terminal.warn(
          checkpoint
              + ": its networks are retired, so nothing was trained; its weights are now in "
              + output);
      return;
    }
    var time = new TimeLimit(args);
    try (var training = new LiteTraining(clips, plan, new Threads(Flags.threads(args)));
        var progress = terminal.progress("training", "rounds", time.total(plan.rounds()))) {
      if (args.has("resume")) {
        training.resume(checkpoint);
      } else {
        args.path("weights").ifPresent(training::startFrom);
      }
      while (training.round() < time.update(training.round(), plan.rounds())) {
        var losses = training.runRound(time.length());
        training.writeCheckpoint(checkpoint);
        training.writeWeights(output, leftOut);
        progress.update(
            training.round(),
            String.format(
                Locale.ROOT,
                "%.4f bits a decision, error x%.4f",
                losses.bitsPerDecision(),
                losses.errorShare()));
      }
      training.writeWeights(output, leftOut);
    }
  }
}
