package io.sluice.cli;

import io.sluice.cli.report.Table;
import io.sluice.experiment.Ablation;
import io.sluice.experiment.Findings;
import io.sluice.experiment.Measurements;
import io.sluice.train.Recipe;
import io.sluice.train.env.Clip;
import io.sluice.video.files.Clips;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.commons.cli.Options;

/** {@code sluice experiment}. */
final class ExperimentCommand implements Command {
  private static final int ITERATIONS = 300;
  private static final int SEEDS = 2;

  @Override
  public Help help() {
    return new Help(
        "sluice experiment CLIPS... --run NAME [OPTIONS]",
        "Runs one of the paper's experiments, and prints its table. These train on CLIPS, once for each variant and seed: recipes (paper against tuned), episodes (of 4 to 64 frames), scale (lambda alone against lambda and scale), state (learned against handcrafted), reward (each term) and ablations (the last four). These only code CLIPS: search (the best allocation, with hindsight), gain (the policy against its untrained start and the baselines), cut (a scene cut at frame 21) and cost (of deciding).",
        List.of(
            "sluice experiment train/ --validate val/ --run episodes",
            "sluice experiment val/ --run search"));
  }

  @Override
  public Options options() {
    return TrainingClips.options(
        Flags.value("run", "NAME", "the experiment"),
        TrainingClips.validate(),
        Flags.value(
            "recipe", "NAME", "what the variants depart from: paper (the default) or tuned"),
        Flags.value("iterations", "N", "of each training (default " + ITERATIONS + ")"),
        Flags.value(
            "episode-frames", "N", "the length of the long episodes, where that does not vary"),
        Flags.value("seeds", "N", "trainings of each variant (default " + SEEDS + ")"),
        Flags.value(
            "checkpoints", "FOLDER", "keep each training there, so that the same command resumes"),
        Flags.policy(),
        TrainingClips.threadsOption(),
        Flags.value("gop", "N", "frames from one key frame to the next (default 32)"),
        Flags.lookahead("0"));
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    args.required("run");
    List<String> names =
        Stream.concat(Ablation.NAMES.stream(), Measurements.NAMES.stream()).toList();
    String name = args.choice("run", names).orElseThrow();
    try (var clips = new TrainingClips(args, terminal)) {
      var measurements =
          new Measurements(
              clips.model(),
              args.path("policy"),
              args.integer("gop", 1, Integer.MAX_VALUE).orElse(32),
              Flags.lookahead(args).orElse(0),
              clips.threads());
      Findings findings =
          Ablation.NAMES.contains(name)
              ? ablate(name, clips, args, terminal)
              : measurements.run(name, Clips.find(args.operandPaths("CLIPS")), clips::all);
      var table = Table.of(findings.columns().toArray(String[]::new));
      findings.rows().forEach(row -> table.row(row.toArray()));
      table.text().lines().forEach(terminal::print);
    }
    return SUCCESS;
  }

  private static Findings ablate(
      String name, TrainingClips clips, Arguments args, Terminal terminal) {
    Recipe recipe = args.value("recipe", Recipe::named).orElse(Recipe.PAPER);
    Ablation.caveat(name, recipe).ifPresent(terminal::warn);
    var ablation =
        new Ablation(
            Ablation.variants(name, recipe, base -> TrainingClips.sized(base, args)),
            args.integer("iterations", 1, 10_000_000).orElse(ITERATIONS),
            args.integer("seeds", 1, 100).orElse(SEEDS));
    List<Clip> training = clips.training();
    var done = new AtomicLong();
    try (var progress =
        terminal.progress(name, "iterations", OptionalLong.of(ablation.totalIterations()))) {
      return ablation.run(
          clips.model(),
          training,
          clips.validation(),
          args.path("checkpoints"),
          clips.threads(),
          variant -> progress.update(done.incrementAndGet(), variant));
    }
  }
}
