package io.sluice.train;

import io.sluice.agent.Design;
import io.sluice.agent.Exploration;
import io.sluice.control.rule.Cascade;

/**
 * The hyperparameters of a training.
 *
 * @param name what users call it, with each departure from it. A checkpoint records only this, so
 *     that it can still be resumed when a later release has tuned the numbers
 * @param design what the policy sees, and what its actions mean
 * @param reward the first weights of the reward's terms
 * @param episodes how experience is gathered
 * @param updates how it is learned from
 */
public record Recipe(
    String name, Design design, RewardWeights reward, Episodes episodes, Updates updates) {
  /** What works best here, and trained the policy that ships. */
  public static final Recipe TUNED =
      new Recipe(
          "tuned",
          new Design(Design.Steering.OFFSET, true, true, new Cascade(2.1, 1.2, 0.45, 8, 5)),
          new RewardWeights(1, 0.5, 0.5, 0.03),
          new Episodes(32, 96, 4, 16_000, 0.2, 0.35),
          new Updates(
              1,
              0.98,
              0.15,
              1,
              0.5,
              3,
              512,
              new Decay(0.01, 0.003),
              new Decay(6e-4, 1e-4),
              new Decay(2e-3, 3e-4),
              3e-4,
              60));

  /** The paper's reward, action and schedule. */
  public static final Recipe PAPER =
      new Recipe(
          "paper",
          new Design(Design.Steering.DIRECT, true, true, Cascade.FLAT),
          new RewardWeights(40, 20, 200, 0),
          new Episodes(4, 32, 1, 200, 0.1, 1),
          new Updates(
              0.98,
              0,
              0,
              0.02,
              0.01,
              1,
              128,
              new Decay(5e-4, 1e-5),
              new Decay(5e-4, 5e-5),
              new Decay(5e-3, 5e-4),
              1e-4,
              0));

  /**
   * How experience is gathered.
   *
   * @param shortFrames an episode's length while the extractor learns
   * @param longFrames its length after that
   * @param perScene episodes on each scene; every second one mirrors the noise of the one before
   * @param replayed the most trajectories that replay keeps
   * @param minDeviation the least standard deviation of the actor's Gaussian
   * @param maxDeviation the greatest
   */
  public record Episodes(
      int shortFrames,
      int longFrames,
      int perScene,
      int replayed,
      double minDeviation,
      double maxDeviation) {
    /** Checks the lengths. */
    public Episodes {
      if (shortFrames < 2 || longFrames < shortFrames || longFrames > 256) {
        throw new IllegalArgumentException(
            "an episode has from 2 to 256 frames, not " + longFrames);
      }
    }
  }

  /**
   * How experience is learned from.
   *
   * @param discount the paper's gamma
   * @param trace how far a critic's target follows real rewards: 0 is the paper's single step
   * @param caution the fine on the square of a lambda action, for each frame's worth of bits at
   *     stake. Small scenes only stand in for real video, so a departure must pay with a margin
   * @param rewardScale what a reward is multiplied by for the critics, whose loss and clipped
   *     gradient suit returns of about one
   * @param weightDecay as a share of the learning rate. Strong decay keeps an offset near zero
   *     unless many scenes agree on it, and stops a direct action from being learned at all
   * @param rounds draws of 32 trajectories in an iteration
   * @param batchRows the most steps in one gradient step
   * @param entropy the paper's epsilon
   * @param actorRate the actor's learning rate
   * @param criticRate the critics'
   * @param extractorRate the extractor's
   * @param criticsLead iterations for which the actor waits for its critics
   */
  public record Updates(
      double discount,
      double trace,
      double caution,
      double rewardScale,
      double weightDecay,
      int rounds,
      int batchRows,
      Decay entropy,
      Decay actorRate,
      Decay criticRate,
      double extractorRate,
      int criticsLead) {}

  /**
   * A value that falls along half a cosine.
   *
   * @param first at the start of training
   * @param last at its end
   */
  public record Decay(double first, double last) {
    double at(double progress) {
      return last + (first - last) * (1 + Math.cos(Math.PI * progress)) / 2;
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
    var changed =
        new Episodes(
            Math.min(episodes.shortFrames, frames),
            frames,
            episodes.perScene,
            episodes.replayed,
            episodes.minDeviation,
            episodes.maxDeviation);
    return new Recipe(name + ", " + frames + " frames", design, reward, changed, updates);
  }

  /** Returns this recipe with lambda as the only action. */
  public Recipe withoutScale() {
    var changed = new Design(design.steering(), false, design.learnedState(), design.cascade());
    return new Recipe(name + ", no scale", changed, reward, episodes, updates);
  }

  /** Returns this recipe with means and variances in place of the extractor. */
  public Recipe withHandcraftedState() {
    var changed = new Design(design.steering(), design.scales(), false, design.cascade());
    return new Recipe(name + ", handcrafted", changed, reward, episodes, updates);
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
    return new Recipe(name + ", no " + term, design, changed, episodes, updates);
  }

  Exploration exploration(double progress) {
    return new Exploration(
        episodes.minDeviation, episodes.maxDeviation, updates.entropy.at(progress));
  }
}
