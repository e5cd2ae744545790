package io.sluice.experiment;

import io.sluice.codec.CodecModel;
import io.sluice.io.Failures;
import io.sluice.train.AgentTraining;
import io.sluice.train.Recipe;
import io.sluice.train.env.Clip;
import io.sluice.train.env.Threads;
import io.sluice.train.env.Validation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Trains some variants of a recipe, each from several seeds, and scores each run's last policy.
 *
 * @param variants by the names of their rows
 * @param iterations of each training
 * @param seeds trainings of each variant
 */
public record Ablation(Map<String, Recipe> variants, int iterations, int seeds) {
  /** The ablations by name. The last is the four before it, with their base trained once. */
  public static final List<String> NAMES =
      List.of("recipes", "episodes", "scale", "state", "reward", "ablations");

  private static final int CHECKPOINT_EVERY = 50;
  private static final List<Integer> EPISODE_FRAMES = List.of(4, 8, 16, 32, 64);

  /**
   * Returns the variants of one of the {@link #NAMES}.
   *
   * @param sized sets the episodes' length, where that does not vary
   */
  public static Map<String, Recipe> variants(
      String name, Recipe recipe, UnaryOperator<Recipe> sized) {
    Recipe base = sized.apply(recipe);
    var variants = new LinkedHashMap<String, Recipe>();
    switch (name) {
      case "recipes" ->
          List.of(Recipe.PAPER, Recipe.TUNED).forEach(r -> variants.put(r.name(), sized.apply(r)));
      case "episodes" ->
          EPISODE_FRAMES.forEach(n -> variants.put(n + " frames", recipe.withEpisodeFrames(n)));
      case "scale" -> {
        variants.put("lambda alone", base.withoutScale());
        variants.put("lambda and scale", base);
      }
      case "state" -> {
        variants.put("handcrafted", base.withHandcraftedState());
        variants.put("learned", base);
      }
      case "reward" -> {
        variants.put("without accuracy", base.withoutRewardTerm("accuracy"));
        variants.put("without drift", base.withoutRewardTerm("drift"));
        variants.put("all terms", base);
      }
      default -> {
        List.of("episodes", "scale", "state", "reward")
            .forEach(part -> variants.putAll(variants(part, recipe, sized)));
        variants.values().removeIf(v -> v.withName(base.name()).equals(base));
        variants.putFirst("the base", base);
      }
    }
    return variants;
  }

  /** Returns why an ablation cannot show anything with a recipe, if it cannot. */
  public static Optional<String> caveat(String name, Recipe recipe) {
    return recipe.equals(Recipe.PAPER) || List.of("recipes", "episodes").contains(name)
        ? Optional.empty()
        : Optional.of(
            "tuned has no extractor and no reward for rate, and scales only at very low rates; use --recipe paper for those rows");
  }

  /** Returns the iterations of all trainings together. */
  public long totalIterations() {
    return (long) iterations * seeds * variants.size();
  }

  /**
   * Runs the trainings, and tells {@code afterIteration} the variant's name each time.
   *
   * @param checkpoints a folder in which each training is kept, and from which it goes on
   * @param threads the trainings that run at once, which changes no result
   */
  public Findings run(
      CodecModel model,
      List<Clip> clips,
      Validation validation,
      Optional<Path> checkpoints,
      Threads threads,
      Consumer<String> afterIteration) {
    checkpoints.ifPresent(Ablation::createFolder);
    List<String> names = List.copyOf(variants.keySet());
    List<Recipe> recipes = List.copyOf(variants.values());
    // Seed by seed, so that a run that is stopped has every variant.
    List<Validation.Score> scores =
        threads.map(
            seeds * names.size(),
            run -> {
              int variant = run % names.size();
              Recipe recipe = recipes.get(variant);
              var schedule =
                  new AgentTraining.Schedule(iterations, iterations, 1 + run / names.size());
              Optional<Path> file = checkpoints.map(at -> at.resolve(fileName(recipe, schedule)));
              return train(
                  model,
                  clips,
                  validation,
                  recipe,
                  schedule,
                  file,
                  () -> afterIteration.accept(names.get(variant)));
            });
    var table =
        Findings.of(
            "variant", "seed", "bits %", "rate error %", "largest error %", "worst frame dB");
    for (int variant = 0; variant < names.size(); variant++) {
      for (int seed = 1; seed <= seeds; seed++) {
        Validation.Score last = scores.get((seed - 1) * names.size() + variant);
        table.row(
            names.get(variant),
            seed,
            last.rateChange(),
            last.rateError(),
            last.largestError(),
            last.worstFrame());
      }
    }
    return table;
  }

  private static Validation.Score train(
      CodecModel model,
      List<Clip> clips,
      Validation validation,
      Recipe recipe,
      AgentTraining.Schedule schedule,
      Optional<Path> checkpoint,
      Runnable afterIteration) {
    // Nothing reads the untrained policy's score, so it gets a single run.
    var lastStep = new AtomicBoolean();
    Supplier<Validation> scoring = () -> lastStep.get() ? validation : validation.first();
    try (var run = new AgentTraining(model, clips, scoring, recipe, schedule)) {
      checkpoint.filter(Files::exists).ifPresent(run::resume);
      IntStream.range(0, run.iterations()).forEach(_ -> afterIteration.run());
      while (!run.finished()) {
        lastStep.set(run.iterations() + 1 == schedule.iterations());
        run.step();
        if (run.finished() || run.iterations() % CHECKPOINT_EVERY == 0) {
          checkpoint.ifPresent(run::save);
        }
        afterIteration.run();
      }
      return run.history().checks().getLast().score();
    }
  }

  private static String fileName(Recipe recipe, AgentTraining.Schedule schedule) {
    return "%s-%s-iterations-seed-%s.checkpoint"
        .formatted(recipe.name().replaceAll("\\W+", "-"), schedule.iterations(), schedule.seed());
  }

  private static void createFolder(Path folder) {
    try {
      Files.createDirectories(folder);
    } catch (IOException e) {
      throw Failures.writing(folder, e);
    }
  }
}
