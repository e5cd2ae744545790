package io.sluice.cli;

import io.sluice.cli.report.Table;
import io.sluice.train.AgentTraining;
import io.sluice.train.Recipe;
import io.sluice.train.env.Clip;
import io.sluice.train.env.Validation;
import io.sluice.video.Clips;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.apache.commons.cli.Options;

/** {@code sluice experiment}. */
final class ExperimentCommand implements Command {
  private static final int ITERATIONS = 300;
  private static final int SEEDS = 2;

  @Override
  public Help help() {
    return new Help(
        "sluice experiment CLIPS... --run NAME [OPTIONS]",
        "Runs one of the paper's experiments, and prints its table. These train on CLIPS, once for each variant and seed: recipes (paper against tuned), episodes (of 4 to 64 frames), scale (lambda alone against lambda and scale), state (learned against handcrafted) and reward (each term). These only code CLIPS: search (the best allocation, with hindsight), gain (the policy against its feedback rule and the baselines), cut (a scene cut at frame 21) and cost (of deciding).",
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
            "recipe", "NAME", "what the variants depart from: tuned (the default) or paper"),
        Flags.value("iterations", "N", "of each training (default " + ITERATIONS + ")"),
        Flags.value(
            "episode-frames", "N", "the length of the long episodes, where that does not vary"),
        Flags.value("seeds", "N", "trainings of each variant (default " + SEEDS + ")"),
        Flags.policy(),
        Flags.gop());
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    args.required("run");
    String name =
        args.choice(
                "run",
                List.of(
                    "recipes",
                    "episodes",
                    "scale",
                    "state",
                    "reward",
                    "search",
                    "gain",
                    "cut",
                    "cost"))
            .orElseThrow();
    try (var clips = new TrainingClips(args, terminal)) {
      var measurements = new Measurements(clips.model(), args.path("policy"), Flags.gop(args));
      Table table =
          switch (name) {
            case "search" -> measurements.search(clips.all());
            case "gain" -> measurements.gain(clips.all());
            case "cut" -> measurements.cut(clips.all());
            case "cost" -> measurements.cost(Clips.find(args.operandPaths("CLIPS")));
            default -> ablate(name, clips, args, terminal);
          };
      table.text().lines().forEach(terminal::print);
    }
    return SUCCESS;
  }

  private static Map<String, Recipe> variants(String experiment, Arguments args) {
    Recipe named = TrainingClips.recipe(args);
    Recipe base = TrainingClips.sized(named, args);
    var variants = new LinkedHashMap<String, Recipe>();
    switch (experiment) {
      case "recipes" ->
          List.of(Recipe.PAPER, Recipe.TUNED)
              .forEach(r -> variants.put(r.name(), TrainingClips.sized(r, args)));
      case "episodes" ->
          List.of(4, 8, 16, 32, 64)
              .forEach(n -> variants.put(n + " frames", named.withEpisodeFrames(n)));
      case "scale" -> {
        variants.put("lambda alone", base.withoutScale());
        variants.put("lambda and scale", base);
      }
      case "state" -> {
        variants.put("handcrafted", base.withHandcraftedState());
        variants.put("learned", base);
      }
      default -> {
        variants.put("without accuracy", base.withoutRewardTerm("accuracy"));
        variants.put("without drift", base.withoutRewardTerm("drift"));
        variants.put("all terms", base);
      }
    }
    return variants;
  }

  private static Table ablate(
      String experiment, TrainingClips clips, Arguments args, Terminal terminal) {
    Map<String, Recipe> variants = variants(experiment, args);
    int iterations = args.integer("iterations", 1, 10_000_000).orElse(ITERATIONS);
    int seeds = args.integer("seeds", 1, 100).orElse(SEEDS);
    var table =
        Table.of("variant", "seed", "bits %", "rate error %", "largest error %", "worst frame dB");
    long done = 0;
    List<Clip> training = clips.training();
    try (var progress =
        terminal.progress(
            experiment,
            "iterations",
            OptionalLong.of((long) iterations * seeds * variants.size()))) {
      for (var variant : variants.entrySet()) {
        for (int seed = 1; seed <= seeds; seed++) {
          var schedule = new AgentTraining.Schedule(iterations, iterations, seed);
          try (var run =
              new AgentTraining(
                  clips.model(), training, clips::validation, variant.getValue(), schedule)) {
            while (!run.finished()) {
              run.step();
              progress.update(++done, variant.getKey());
            }
            Validation.Score last = run.history().checks().getLast().score();
            table.row(
                variant.getKey(),
                seed,
                last.rateChange(),
                last.rateError(),
                last.largestError(),
                last.worstFrame());
          }
        }
      }
    }
    return table;
  }
}
