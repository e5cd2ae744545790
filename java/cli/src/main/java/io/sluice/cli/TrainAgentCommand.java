package io.sluice.cli;

import io.sluice.SluiceException;
import io.sluice.agent.AgentProvider;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Policy;
import io.sluice.cli.report.ReportFormat;
import io.sluice.cli.report.TrainingReport;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.RateHints;
import io.sluice.tensor.TensorFile;
import io.sluice.train.AgentCheckpoint;
import io.sluice.train.AgentTraining;
import io.sluice.train.History;
import io.sluice.train.Method;
import io.sluice.train.Recipe;
import io.sluice.train.env.Validation;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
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
            "sluice train agent clips/ -o mine.safetensors --from shipped --time 20m",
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
        TimeLimit.option(),
        TrainingClips.threadsOption(),
        Flags.value(
            "validate-every",
            "N",
            "iterations between validations (default " + VALIDATE_EVERY + ")"),
        TrainingClips.seed(),
        Flags.toggle("resume", "go on from the checkpoint, if there is one"),
        Flags.value(
            "from",
            "FILE",
            "fine-tune a policy, or with 'shipped' the codec's own; or start from a checkpoint's networks and replay"),
        Flags.value("report", "FILE", "the reward and validation curves, as .html, .csv or .json"),
        Flags.value("episode-frames", "N", "the length of the long episodes"),
        Flags.toggle("no-scale", "choose lambda alone"),
        Flags.toggle("handcrafted-state", "use means and variances in place of the extractor"),
        Flags.value("drop-reward", "TERM", "leave drift or accuracy out of the reward"));
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    int iterations = TimeLimit.count(args, "iterations", 1, ITERATIONS, 10_000_000);
    int validateEvery = args.integer("validate-every", 1, 10_000_000).orElse(VALIDATE_EVERY);
    var time = new TimeLimit(args);
    String name = args.text("output").orElse("policy.safetensors");
    Path checkpoint = Path.of(name + ".checkpoint");
    boolean resuming = args.has("resume") && Files.exists(checkpoint);
    if (recipe(args, Recipe.TUNED).method() instanceof Method.Paced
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

    Optional<Path> from = args.path("from").filter(file -> !isShipped(args) && !isPolicy(file));
    Optional<Path> earlier = resuming ? Optional.of(checkpoint) : from;
    Optional<Policy> retired =
        earlier.flatMap(file -> AgentCheckpoint.retiredPolicy(file, codec -> hints(codec, args)));
    if (retired.isPresent() && (resuming || retired.get().design().embeds())) {
      retired.get().write(Path.of(name));
      terminal.warn(
          earlier.orElseThrow()
              + ": its recipe is retired, so nothing was trained; its best policy is now in "
              + name
              + (retired.get().design().embeds() ? "" : ", which --from can fine-tune"));
      return SUCCESS;
    }
    Optional<Long> modelHash =
        resuming ? Optional.of(AgentCheckpoint.modelHashOf(checkpoint)) : Optional.empty();
    try (var clips = new TrainingClips(args, terminal, modelHash);
        var training =
            open(
                clips,
                args,
                args.has("from") && from.isEmpty()
                    ? Optional.of(start(args, clips.model()))
                    : retired,
                new AgentTraining.Schedule(
                    iterations, validateEvery, TrainingClips.seed(args), clips.threads()))) {
      if (resuming) {
        training.resume(checkpoint);
        terminal.info("resuming after iteration " + training.iterations());
      } else {
        from.filter(_ -> retired.isEmpty()).ifPresent(training::startFrom);
      }
      Runnable keep =
          () -> {
            training.save(checkpoint);
            training.bestPolicy().write(Path.of(name));
            report.ifPresent(path -> TrainingReport.write(training.history(), path));
          };
      train(training, iterations, Math.min(CHECKPOINT_EVERY, validateEvery), time, keep, terminal);
      keep.run();
      History history = training.history();
      terminal.print("at the start: " + describe(history.checks().getFirst()));
      terminal.print(name + ": " + describe(history.best()));
      terminal.print(describeGain(history));
    }
    return SUCCESS;
  }

  private static AgentTraining open(
      TrainingClips clips,
      Arguments args,
      Optional<Policy> start,
      AgentTraining.Schedule schedule) {
    boolean paper = start.map(policy -> policy.design().embeds()).orElse(false);
    Recipe recipe = recipe(args, paper ? Recipe.PAPER : Recipe.TUNED);
    if (start.isPresent() && paper != recipe.method() instanceof Method.Paper) {
      throw new UsageException("that policy is of the other recipe; leave --recipe out");
    }
    return new AgentTraining(
        clips.model(), clips.training(), clips::validation, recipe, schedule, start);
  }

  private static boolean isShipped(Arguments args) {
    return args.text("from").filter("shipped"::equals).isPresent();
  }

  private static boolean isPolicy(Path file) {
    try (var arena = Arena.ofConfined()) {
      return TensorFile.readForeign(file, arena).kind().equals(Policy.KIND);
    }
  }

  /** Returns the policy that is to be fine-tuned. */
  private static Policy start(Arguments args, CodecModel model) {
    String name = args.required("from");
    Policy policy =
        isShipped(args)
            ? AgentProvider.shipped(model)
                .orElseThrow(
                    () ->
                        new SluiceException("no policy ships for these weights of " + model.name()))
            : Policy.read(Path.of(name));
    if (!policy.codec().equals(model.name())) {
      throw new SluiceException(
          name + ": this policy is for " + policy.codec() + "; add --codec " + policy.codec());
    }
    if (policy.design().embeds() && policy.design().steering() != Design.Steering.WINDOWED) {
      throw new SluiceException(
          name
              + ": a policy of version 1 still steers, but its recipe is retired; start from 'shipped'");
    }
    return policy;
  }

  private static void train(
      AgentTraining training,
      int iterations,
      int keepEvery,
      TimeLimit time,
      Runnable keep,
      Terminal terminal) {
    History history = training.history();
    int checks = history.checks().size();
    training.begin();
    try (var progress = terminal.progress("train", "iterations", time.total(iterations))) {
      while (!training.finished()) {
        int before = training.iterations();
        training.endAt(time.update(before, iterations));
        training.step();
        history.checks().stream().skip(checks).forEach(check -> terminal.info(describe(check)));
        checks = history.checks().size();
        int done = training.iterations();
        double reward =
            history.rewards().subList(Math.max(0, done - SMOOTHING), done).stream()
                .mapToDouble(r -> r)
                .average()
                .orElse(0);
        progress.update(done, Values.format("reward %.4f a frame", reward));
        if (done / keepEvery > before / keepEvery && !training.finished()) {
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

  private static Recipe recipe(Arguments args, Recipe usual) {
    Recipe recipe = TrainingClips.sized(args.value("recipe", Recipe::named).orElse(usual), args);
    recipe = args.value("drop-reward", recipe::withoutRewardTerm).orElse(recipe);
    recipe = args.has("no-scale") ? recipe.withoutScale() : recipe;
    return args.has("handcrafted-state") ? recipe.withHandcraftedState() : recipe;
  }

  private static String describeGain(History history) {
    double change =
        (100 + history.best().score().rateChange())
                / (100 + history.checks().getFirst().score().rateChange())
            - 1;
    return Values.format(
        change < 0
            ? "on validation it needs %.2f%% fewer bits than at the start"
            : "on validation it needs %.2f%% more bits than at the start; train for longer, or on more clips",
        100 * Math.abs(change));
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
