package io.sluice.cli;

import io.sluice.agent.policy.Policy;
import io.sluice.cli.report.ReportFormat;
import io.sluice.cli.report.TrainingReport;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.RateHints;
import io.sluice.train.AgentCheckpoint;
import io.sluice.train.AgentTraining;
import io.sluice.train.History;
import io.sluice.train.Method;
import io.sluice.train.Recipe;
import io.sluice.train.env.Validation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.apache.commons.cli.Options;

/** {@code sluice train agent}. */
final class TrainAgentCommand implements Command {
  private static final int ITERATIONS = 3000;
  private static final int VALIDATE_EVERY = 250;
  private static final int CHECKPOINT_EVERY = 100;
  private static final int SMOOTHING = 50;

  @Override
  public Help help() {
    return new Help(
        "sluice train agent CLIPS... [OPTIONS]",
        "Trains a rate-control policy by Soft Actor-Critic, and writes the one that validates best. CLIPS are videos, or folders of them. A checkpoint is kept beside the policy, under its name plus .checkpoint.",
        List.of(
            "sluice train agent clips/ -o mine.safetensors --report curves.html",
            "sluice train agent clips/ -o mine.safetensors --resume",
            "sluice encode in.mp4 -o out.sluice --bitrate 500k --policy mine.safetensors"));
  }

  @Override
  public Options options() {
    return TrainingClips.options(
        Flags.output("the policy (default policy.safetensors)"),
        Flags.overwrite(),
        TrainingClips.validate(),
        Flags.value("recipe", "NAME", "tuned (the default) or paper"),
        Flags.value("iterations", "N", "scenes to train on (default " + ITERATIONS + ")"),
        Flags.value(
            "validate-every",
            "N",
            "iterations between validations (default " + VALIDATE_EVERY + ")"),
        TrainingClips.seed(),
        Flags.toggle("resume", "go on from the checkpoint, if there is one"),
        Flags.value("from", "CHECKPOINT", "start from another training's networks and replay"),
        Flags.value("report", "FILE", "the reward and validation curves, as .html, .csv or .json"),
        Flags.value("episode-frames", "N", "the length of the long episodes"),
        Flags.toggle("no-scale", "choose lambda alone"),
        Flags.toggle("handcrafted-state", "use means and variances in place of the extractor"),
        Flags.value("drop-reward", "TERM", "leave drift or accuracy out of the reward"));
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    var schedule =
        new AgentTraining.Schedule(
            args.integer("iterations", 1, 10_000_000).orElse(ITERATIONS),
            args.integer("validate-every", 1, 10_000_000).orElse(VALIDATE_EVERY),
            TrainingClips.seed(args));
    String name = args.text("output").orElse("policy.safetensors");
    Path checkpoint = Path.of(name + ".checkpoint");
    boolean resuming = args.has("resume") && Files.exists(checkpoint);
    Recipe recipe = recipe(args);
    if (recipe.method() instanceof Method.Paced
        && (args.has("handcrafted-state") || args.has("drop-reward"))) {
      terminal.warn(
          "tuned has no extractor, and no reward for rate, to leave out; add --recipe paper");
    }
    Optional<Path> report = args.path("report");
    report.ifPresent(ReportFormat::of);
    if (!resuming) {
      var outputs = new Outputs(args, terminal);
      outputs.file(name);
      outputs.file(checkpoint.toString());
      report.ifPresent(path -> outputs.file(path.toString()));
    }

    Optional<Path> earlier = resuming ? Optional.of(checkpoint) : args.path("from");
    Optional<Policy> retired =
        earlier.flatMap(file -> AgentCheckpoint.retiredPolicy(file, codec -> hints(codec, args)));
    if (retired.isPresent()) {
      retired.get().write(Path.of(name));
      terminal.warn(
          earlier.orElseThrow()
              + ": its recipe is retired, so nothing was trained; its best policy is now in "
              + name);
      return SUCCESS;
    }
    Optional<Long> modelHash =
        resuming ? Optional.of(AgentCheckpoint.modelHashOf(checkpoint)) : Optional.empty();
    try (var clips = new TrainingClips(args, terminal, modelHash);
        var training =
            new AgentTraining(
                clips.model(), clips.training(), clips::validation, recipe, schedule)) {
      if (resuming) {
        training.resume(checkpoint);
        terminal.info("resuming after iteration " + training.iterations());
      } else {
        args.path("from").ifPresent(training::startFrom);
      }
      Runnable keep =
          () -> {
            training.save(checkpoint);
            training.bestPolicy().write(Path.of(name));
            report.ifPresent(path -> TrainingReport.write(training.history(), path));
          };
      train(training, schedule, keep, terminal);
      keep.run();
      History history = training.history();
      terminal.print("at the start: " + describe(history.checks().getFirst()));
      terminal.print(name + ": " + describe(history.best()));
    }
    return SUCCESS;
  }

  private static void train(
      AgentTraining training, AgentTraining.Schedule schedule, Runnable keep, Terminal terminal) {
    History history = training.history();
    try (var progress =
        terminal.progress("train", "iterations", OptionalLong.of(schedule.iterations()))) {
      while (!training.finished()) {
        int checks = history.checks().size();
        training.step();
        history.checks().stream().skip(checks).forEach(check -> terminal.info(describe(check)));
        int done = training.iterations();
        double reward =
            history.rewards().subList(Math.max(0, done - SMOOTHING), done).stream()
                .mapToDouble(r -> r)
                .average()
                .orElse(0);
        progress.update(done, Values.format("reward %.4f a frame", reward));
        if (done % Math.min(CHECKPOINT_EVERY, schedule.validateEvery()) == 0
            && !training.finished()) {
          keep.run();
        }
      }
    }
  }

  private static RateHints hints(String codec, Arguments args) {
    try (var model = CodecProvider.named(codec).load(args.paths("weights"), "cpu")) {
      return model.rateHints();
    }
  }

  private static Recipe recipe(Arguments args) {
    Recipe recipe = TrainingClips.sized(TrainingClips.recipe(args), args);
    recipe = args.value("drop-reward", recipe::withoutRewardTerm).orElse(recipe);
    recipe = args.has("no-scale") ? recipe.withoutScale() : recipe;
    return args.has("handcrafted-state") ? recipe.withHandcraftedState() : recipe;
  }

  private static String describe(History.Check check) {
    Validation.Score score = check.score();
    return Values.format(
        "after %d iterations, %+.2f%% bits against fixed lambda, rate error %.2f%% (at most %.2f%%), worst frame %+.2f dB",
        check.iterations(),
        score.rateChange(),
        score.rateError(),
        score.largestError(),
        score.worstFrame());
  }
}
