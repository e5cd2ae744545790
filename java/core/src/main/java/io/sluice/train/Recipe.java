package io.sluice.train;

import io.sluice.agent.Design;
import io.sluice.codec.CodecModel;
import io.sluice.control.rule.Cascade;
import io.sluice.train.env.Goals;
import io.sluice.train.env.RewardWeights;
import io.sluice.train.sac.Decay;
import io.sluice.train.sac.Hyperparameters;

/**
 * The hyperparameters of a training.
 *
 * @param name what users call it, with each departure from it. A checkpoint records only this, so
 *     that it can still be resumed when a later release has tuned the numbers
 * @param design what the policy sees, and what its actions mean
 * @param reward the first weights of the reward's terms
 * @param goals what re-tunes those weights, and picks the best policy
 * @param rewardScale what a reward is multiplied by for the critics, whose loss and clipped
 *     gradient suit returns of about one
 * @param caution the fine on the square of a lambda action, for each frame's worth of bits at
 *     stake. Small scenes only stand in for real video, so a departure must pay with a margin
 * @param episodes how experience is gathered
 * @param sac how it is learned from
 */
public record Recipe(
    String name,
    Design design,
    RewardWeights reward,
    Goals goals,
    double rewardScale,
    double caution,
    Episodes episodes,
    Hyperparameters sac) {
  /** What works best here, and trained the policy that ships. It was chosen on validation clips. */
  public static final Recipe TUNED =
      new Recipe(
          "tuned",
          new Design(
              Design.Steering.PACED,
              /* scales= */ true,
              /* learnedState= */ true,
              Cascade.FLAT,
              /* window= */ 0),
          new RewardWeights(/* quality= */ 1, /* drift= */ 0, /* accuracy= */ 0, /* floor= */ 0.15),
          new Goals(/* rateError= */ 0.4, /* worstFrame= */ -1.5, /* reach= */ 1),
          /* rewardScale= */ 2,
          /* caution= */ 0,
          new Episodes(
              /* shortFrames= */ 96,
              /* longFrames= */ 96,
              /* perScene= */ 2,
              /* replayed= */ 10_000),
          new Hyperparameters(
              /* discount= */ 1,
              /* trace= */ 0.995,
              /* paired= */ true,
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

  /** What {@code tuned} means in a checkpoint of version 1, which goes on as it began. */
  public static final Recipe AROUND_THE_RULE =
      new Recipe(
          "tuned",
          new Design(
              Design.Steering.OFFSET,
              /* scales= */ true,
              /* learnedState= */ true,
              new Cascade(
                  /* intra= */ 2.1,
                  Cascade.twoTiers(/* first= */ 1.2, /* middle= */ 0.45, /* period= */ 8),
                  /* taper= */ 5),
              /* window= */ 0),
          new RewardWeights(
              /* quality= */ 1, /* drift= */ 0.5, /* accuracy= */ 0.5, /* floor= */ 0.03),
          new Goals(/* rateError= */ 0.5, /* worstFrame= */ -1.25, /* reach= */ 4),
          /* rewardScale= */ 1,
          /* caution= */ 0.15,
          new Episodes(
              /* shortFrames= */ 32,
              /* longFrames= */ 96,
              /* perScene= */ 4,
              /* replayed= */ 16_000),
          new Hyperparameters(
              /* discount= */ 1,
              /* trace= */ 0.98,
              /* paired= */ true,
              /* minDeviation= */ 0.2,
              /* maxDeviation= */ 0.35,
              /* entropyWeight= */ new Decay(0.01, 0.003),
              /* actorRate= */ new Decay(6e-4, 1e-4),
              /* criticRate= */ new Decay(2e-3, 3e-4),
              /* extractorRate= */ 3e-4,
              /* weightDecay= */ 0.5,
              /* batches= */ 3,
              /* minibatchRows= */ 512,
              /* criticsLead= */ 60));

  /**
   * The paper's state, action, reward and stages. Its other numbers come from the tests' toy codec.
   */
  public static final Recipe PAPER =
      new Recipe(
          "paper",
          new Design(
              Design.Steering.WINDOWED,
              /* scales= */ true,
              /* learnedState= */ true,
              Cascade.FLAT,
              /* window= */ 32),
          new RewardWeights(
              /* quality= */ 40, /* drift= */ 20, /* accuracy= */ 200, /* floor= */ 0),
          new Goals(
              /* rateError= */ 1.2, /* worstFrame= */ Double.NEGATIVE_INFINITY, /* reach= */ 1.25),
          /* rewardScale= */ 0.3,
          /* caution= */ 0,
          new Episodes(
              /* shortFrames= */ 4, /* longFrames= */ 64, /* perScene= */ 2, /* replayed= */ 800),
          new Hyperparameters(
              /* discount= */ 0.98,
              /* trace= */ 0.8,
              /* paired= */ true,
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

  /** What {@code paper} means in a checkpoint of version 1, which goes on as it began. */
  static final Recipe PRO_RATA =
      new Recipe(
          "paper",
          new Design(
              Design.Steering.DIRECT,
              /* scales= */ true,
              /* learnedState= */ true,
              Cascade.FLAT,
              /* window= */ 0),
          new RewardWeights(
              /* quality= */ 40, /* drift= */ 20, /* accuracy= */ 200, /* floor= */ 0),
          AROUND_THE_RULE.goals,
          /* rewardScale= */ 0.02,
          /* caution= */ 0,
          new Episodes(
              /* shortFrames= */ 4, /* longFrames= */ 32, /* perScene= */ 1, /* replayed= */ 200),
          new Hyperparameters(
              /* discount= */ 0.98,
              /* trace= */ 0,
              /* paired= */ false,
              /* minDeviation= */ 0.1,
              /* maxDeviation= */ 1,
              /* entropyWeight= */ new Decay(5e-4, 1e-5),
              /* actorRate= */ new Decay(5e-4, 5e-5),
              /* criticRate= */ new Decay(5e-3, 5e-4),
              /* extractorRate= */ 1e-4,
              /* weightDecay= */ 0.01,
              /* batches= */ 1,
              /* minibatchRows= */ 128,
              /* criticsLead= */ 0));

  /**
   * How experience is gathered.
   *
   * @param shortFrames a scene's length while the extractor learns
   * @param longFrames its length after that
   * @param perScene rollouts of each scene; every second one mirrors the noise of the one before
   * @param replayed the most trajectories that replay keeps
   */
  public record Episodes(int shortFrames, int longFrames, int perScene, int replayed) {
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

  /** Returns the design of a policy for a codec. A recipe's own cascade suits only lite. */
  Design designFor(CodecModel model) {
    boolean hinted =
        design.steering() == Design.Steering.PACED
            || (design.steering() == Design.Steering.OFFSET && !model.name().equals("lite"));
    return hinted ? design.withCascade(Cascade.of(model.rateHints())) : design;
  }

  /** Returns what this recipe's name means in a checkpoint of version 1. */
  Recipe asInVersion1() {
    return design.steering() == Design.Steering.WINDOWED ? PRO_RATA : AROUND_THE_RULE;
  }

  /** Returns this recipe with long episodes of another length. */
  public Recipe withEpisodeFrames(int frames) {
    if (design.steering() == Design.Steering.WINDOWED) {
      // The scenes keep their length, and replay and each iteration's batches as many frames.
      var scenes =
          new Episodes(
              episodes.shortFrames,
              Math.max(frames, episodes.longFrames),
              episodes.perScene,
              episodes.replayed * design.window() / frames);
      var windows =
          new Design(
              design.steering(), design.scales(), design.learnedState(), design.cascade(), frames);
      return new Recipe(
          name + ", " + frames + " frames",
          windows,
          reward,
          goals,
          rewardScale,
          caution,
          scenes,
          sac.withBatches(Math.max(1, sac.batches() * Math.max(frames, design.window()) / frames)));
    }
    var changed =
        new Episodes(
            Math.min(episodes.shortFrames, frames), frames, episodes.perScene, episodes.replayed);
    return varied(frames + " frames", design, reward, changed);
  }

  /** Returns this recipe under another name. */
  public Recipe withName(String other) {
    return new Recipe(other, design, reward, goals, rewardScale, caution, episodes, sac);
  }

  /** Returns this recipe with lambda as the only action. */
  public Recipe withoutScale() {
    var changed =
        new Design(
            design.steering(), false, design.learnedState(), design.cascade(), design.window());
    return varied("no scale", changed, reward, episodes);
  }

  /** Returns this recipe with means and variances in place of the extractor. */
  public Recipe withHandcraftedState() {
    var changed =
        new Design(design.steering(), design.scales(), false, design.cascade(), design.window());
    return varied("handcrafted", changed, reward, episodes);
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
    return varied("no " + term, design, changed, episodes);
  }

  private Recipe varied(
      String departure, Design newDesign, RewardWeights newReward, Episodes newEpisodes) {
    return new Recipe(
        name + ", " + departure,
        newDesign,
        newReward,
        goals,
        rewardScale,
        caution,
        newEpisodes,
        sac);
  }
}
