package io.sluice.experiment;

import io.sluice.codec.CodecModel;
import io.sluice.train.AgentTraining;
import io.sluice.train.Recipe;
import io.sluice.train.env.Clip;
import io.sluice.train.env.Validation;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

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

  /** Runs the trainings, and tells {@code afterIteration} the variant's name each time. */
  public Findings run(
      CodecModel model, List<Clip> clips, Validation validation, Consumer<String> afterIteration) {
    var table =
        Findings.of(
            "variant", "seed", "bits %", "rate error %", "largest error %", "worst frame dB");
    variants.forEach(
        (name, recipe) -> {
          for (int seed = 1; seed <= seeds; seed++) {
            var schedule = new AgentTraining.Schedule(iterations, iterations, seed);
            try (var run = new AgentTraining(model, clips, () -> validation, recipe, schedule)) {
              while (!run.finished()) {
                run.step();
                afterIteration.accept(name);
              }
              Validation.Score last = run.history().checks().getLast().score();
              table.row(
                  name,
                  seed,
                  last.rateChange(),
                  last.rateError(),
                  last.largestError(),
                  last.worstFrame());
            }
          }
        });
    return table;
  }
}
