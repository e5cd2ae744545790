package io.sluice.train;

import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Policy;
import io.sluice.codec.CodecModel;
import io.sluice.control.rule.Cascade;
import io.sluice.train.env.Clip;
import io.sluice.train.env.EditedScenes;
import io.sluice.train.env.Environment;
import io.sluice.train.env.PacedEnvironment;
import io.sluice.train.env.PaperEnvironment;
import io.sluice.train.env.Scenes;
import io.sluice.train.sac.Hyperparameters;
import java.lang.foreign.Arena;
import java.util.List;
import java.util.random.RandomGenerator;

/** All that training does differently for the default agent and for the paper's. */
public sealed interface Method {
  /** Returns the design of a policy for a codec. */
  Design design(CodecModel model);

  /** Returns the most frames in an episode, in scenes of this length. */
  int episodeFrames(int sceneFrames);

  /** Returns what draws environments from these clips. */
  Environments environments(CodecModel model, Policy policy, List<Clip> clips, Arena arena);

  /** Returns a recipe of this method with episodes of another length. */
  Recipe withEpisodeFrames(Recipe recipe, int frames);

  /** Returns this method with lambda as the only action. */
  Method withoutScale();

  /** Returns this method with means and variances in place of an extractor, if it has one. */
  Method withHandcraftedState();

  /** Draws one training environment after another. */
  interface Environments {
    /** Draws one whose scene has at most so many frames. */
    Environment draw(int frames, RandomGenerator random);
  }

  /**
   * The default agent's: an episode is a GOP, at base lambdas that are drawn and not solved for.
   *
   * @param scales whether the policy may choose a scale below 1
   */
  record Paced(boolean scales) implements Method {
    @Override
    public Design design(CodecModel model) {
      return new Design(Design.Steering.PLANNED, scales, true, Cascade.of(model.rateHints()), 0);
    }

    @Override
    public int episodeFrames(int sceneFrames) {
      return sceneFrames;
    }

    @Override
    public Environments environments(
        CodecModel model, Policy policy, List<Clip> clips, Arena arena) {
      var scenes = new EditedScenes(clips, arena);
      return (frames, random) -> PacedEnvironment.draw(model, policy, scenes, frames, random);
    }

    @Override
    public Recipe withEpisodeFrames(Recipe recipe, int frames) {
      Recipe.Episodes old = recipe.episodes();
      return recipe.varied(
          frames + " frames",
          this,
          new Recipe.Episodes(Math.min(old.shortFrames(), frames), frames, old.replayed()),
          recipe.sac());
    }

    @Override
    public Method withoutScale() {
      return new Paced(false);
    }

    @Override
    public Method withHandcraftedState() {
      return this;
    }
  }

  /**
   * The paper's: an episode is a window of frames that share one budget.
   *
   * @param scales whether the policy may choose a scale below 1
   * @param learnedState whether the state starts with the extractor's embedding
   * @param window its frames
   */
  record Paper(boolean scales, boolean learnedState, int window) implements Method {
    @Override
    public Design design(CodecModel model) {
      return new Design(Design.Steering.WINDOWED, scales, learnedState, Cascade.FLAT, window);
    }

    @Override
    public int episodeFrames(int sceneFrames) {
      return window;
    }

    @Override
    public Environments environments(
        CodecModel model, Policy policy, List<Clip> clips, Arena arena) {
      var scenes = new Scenes(clips, arena);
      return (frames, random) -> PaperEnvironment.draw(model, window, scenes, frames, random);
    }

    /** The scenes keep their length, and replay and each iteration's batches as many frames. */
    @Override
    public Recipe withEpisodeFrames(Recipe recipe, int frames) {
      Recipe.Episodes old = recipe.episodes();
      Hyperparameters sac = recipe.sac();
      return recipe.varied(
          frames + " frames",
          new Paper(scales, learnedState, frames),
          new Recipe.Episodes(
              old.shortFrames(),
              Math.max(frames, old.longFrames()),
              old.replayed() * window / frames),
          sac.withBatches(Math.max(1, sac.batches() * Math.max(frames, window) / frames)));
    }

    @Override
    public Method withoutScale() {
      return new Paper(false, learnedState, window);
    }

    @Override
    public Method withHandcraftedState() {
      return new Paper(scales, false, window);
    }
  }
}
