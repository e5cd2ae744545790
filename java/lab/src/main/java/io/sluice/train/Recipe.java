package io.sluice.train;

import io.sluice.train.env.Goals;
import io.sluice.train.env.RewardWeights;
import io.sluice.train.sac.Critic;
import io.sluice.train.sac.Decay;
import io.sluice.train.sac.Hyperparameters;

/**
 * The hyperparameters of a training.
 *
 * @param name what users call it, with each departure from it. A checkpoint records only this, so
 *     that it can still be resumed when a later release has tuned the numbers
 * @param method which agent is trained, and in what
 * @param reward the first weights of the reward's terms
 * @param goals what re-tunes those weights, and picks the best policy
 * @param rewardScale what a reward is multiplied by for the critics, whose loss and clipped
 *     gradient suit returns of about one
 * @param episodes how experience is gathered
 * @param sac how it is learned from
 */
public record Recipe(
    String name,
    Method method,
    RewardWeights reward,
    Goals goals,
    double rewardScale,
    Episodes episodes,
    Hyperparameters sac) {
  /** What works best here, and trained the policy that ships. It was chosen on validation clips. */
  public static final Recipe TUNED =
      new Recipe(
          "tuned",
          new Method.Paced(/* scales= */ true),
          new RewardWeights(/* quality= */ 1, /* drift= */ 0, /* accuracy= */ 0, /* floor= */ 0.15),
          new Goals(/* rateError= */ 0.4, /* worstFrame= */ -1.5, /* reach= */ 1),
          /* rewardScale= */ 2,
          new Episodes(/* shortFrames= */ 96, /* longFrames= */ 96, /* replayed= */ 10_000),
          new Hyperparameters(
              Critic.QUADRATIC,
              /* discount= */ 1,
              /* trace= */ 0.995,

              /* minDeviation= */ 0.14,
              /* maxDeviation= */ 0.22,
              /* entropyWeight= */ new Decay(0.003, 0.001),
              /* actorRate= */ new Decay(5e-4, 3e-5),
              /* criticRate= */ new Decay(1e-3, 1e-4),
              /* extractorRate= */ 0,
              /* weightDecay= */ 0.1,
              /* batches= */ 3,
              /* minibatchRows= */ 512,
              /* criticsLead= */ 100));

  /**
   * The paper's state, action, reward and stages. Its other numbers come from the tests' toy codec.
   */
  public static final Recipe PAPER =
      new Recipe(
          "paper",
          new Method.Paper(/* scales= */ true, /* learnedState= */ true, /* window= */ 32),
          new RewardWeights(
              /* quality= */ 40, /* drift= */ 20, /* accuracy= */ 200, /* floor= */ 0),
          new Goals(
              /* rateError= */ 1.2, /* worstFrame= */ Double.NEGATIVE_INFINITY, /* reach= */ 1.25),
          /* rewardScale= */ 0.3,
          new Episodes(/* shortFrames= */ 4, /* longFrames= */ 64, /* replayed= */ 800),
          new Hyperparameters(
              Critic.ORDINARY,
              /* discount= */ 0.98,
              /* trace= */ 0.8,

              /* minDeviation= */ 0.1,
              /* maxDeviation= */ 0.3,
              /* entropyWeight= */ new Decay(0.015, 3e-4),
              /* actorRate= */ new Decay(1e-3, 1e-4),
              /* criticRate= */ new Decay(5e-3, 5e-4),
              /* extractorRate= */ 1e-4,
              /* weightDecay= */ 0.01,
              /* batches= */ 3,
              /* minibatchRows= */ 64,
              /* criticsLead= */ 10));

  /**
   * How experience is gathered. Each scene is played twice, with mirrored noise.
   *
   * @param shortFrames a scene's length while the extractor learns
   * @param longFrames its length after that
   * @param replayed the most trajectories that replay keeps
   */
  public record Episodes(int shortFrames, int longFrames, int replayed) {
    /** Checks the lengths. */
    public Episodes {
      if (shortFrames < 2 || longFrames < shortFrames || longFrames > 256) {
        throw new IllegalArgumentException(
            "an episode has from 2 to 256 frames, not " + longFrames);
      }
    }
  }

  /** Returns the recipe of this name. */
  public static Recipe named(String name) {
    return switch (name) {
      case "tuned" -> TUNED;
      case "paper" -> PAPER;
      default ->
          throw new IllegalArgumentException(
              "there is no recipe named '" + name + "'; choose tuned or paper");
    };
  }

  /** Returns this recipe with long episodes of another length. */
  public Recipe withEpisodeFrames(int frames) {
    return method.withEpisodeFrames(this, frames);
  }

  /** Returns this recipe under another name. */
  public Recipe withName(String other) {
    return new Recipe(other, method, reward, goals, rewardScale, episodes, sac);
  }

  /** Returns this recipe with lambda as the only action. */
  public Recipe withoutScale() {
    return varied("no scale", method.withoutScale(), episodes, sac);
  }

  /** Returns this recipe with means and variances in place of the extractor. */
  public Recipe withHandcraftedState() {
    return varied("handcrafted", method.withHandcraftedState(), episodes, sac);
  }

  /** Returns this recipe without the reward's term {@code drift} or {@code accuracy}. */
  public Recipe withoutRewardTerm(String term) {
    RewardWeights changed =
        switch (term) {
          case "drift" -> new RewardWeights(reward.quality(), 0, reward.accuracy(), reward.floor());
          case "accuracy" -> new RewardWeights(reward.quality(), reward.drift(), 0, reward.floor());
          default ->
              throw new IllegalArgumentException(
                  "the reward has no term '" + term + "' to drop; choose drift or accuracy");
        };
    return new Recipe(name + ", no " + term, method, changed, goals, rewardScale, episodes, sac);
  }

  Recipe varied(String departure, Method newMethod, Episodes newEpisodes, Hyperparameters newSac) {
    return new Recipe(
        name + ", " + departure, newMethod, reward, goals, rewardScale, newEpisodes, newSac);
  }
}
