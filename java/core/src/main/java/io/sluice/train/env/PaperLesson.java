package io.sluice.train.env;

import io.sluice.agent.ActionRange;
import io.sluice.agent.AgentController;
import io.sluice.codec.CodecModel;
import java.util.random.RandomGenerator;

/** The paper's episodes: each is one window, and their target is what a random lambda reached. */
public final class PaperLesson implements Lesson {
  private static final int GOP = 32;
  private static final int SLOPE_FRAMES = 8;
  // Targets keep this far from the ends of the action's range, beyond which no policy can help.
  private static final double ANCHOR_REACH = 0.6;

  private final Clip clip;
  private final PaperReward reward;
  private final double anchorAction;

  private PaperLesson(Clip clip, PaperReward reward, double anchorAction) {
    this.clip = clip;
    this.reward = reward;
    this.anchorAction = anchorAction;
  }

  /**
   * Draws a scene of two windows, so that the second has a past, and codes it at a fixed lambda.
   */
  public static PaperLesson draw(
      CodecModel model, Scenes scenes, int window, RandomGenerator random) {
    Clip clip = scenes.draw(2 * window, random);
    var action = (float) random.nextDouble(-ANCHOR_REACH, ANCHOR_REACH);
    double lambda = ActionRange.of(model.lambdaRange()).lambda(action);
    Rollout anchor = Rollout.fixed(model, clip, GOP, lambda);
    Rollout richer =
        Rollout.fixed(model, clip.head(SLOPE_FRAMES), GOP, model.lambdaRange().clamp(2.5 * lambda));
    double slope = anchor.head(SLOPE_FRAMES).slopeTo(richer);
    return new PaperLesson(
        clip, new PaperReward(anchor, slope, anchor.bitsPerFrame(), window), action);
  }

  @Override
  public Clip clip() {
    return clip;
  }

  @Override
  public Scenario scenario() {
    return Scenario.steady(GOP, reward.target());
  }

  @Override
  public Reward reward() {
    return reward;
  }

  @Override
  public int episodeFrames() {
    return reward.window();
  }

  @Override
  public double[] hindsight(Rollout sofar, AgentController agent) {
    int frame = sofar.length() - 1;
    Rollout anchor = reward.anchor();
    int left = agent.window().framesLeft();
    double anchorsRest = anchor.bits(frame, frame + left);
    double remaining = agent.window().remainingBits();
    boolean inherits = frame % GOP != 0;
    double lead = inherits ? (sofar.psnr(frame - 1) - anchor.psnr(frame - 1)) / reward.slope() : 0;
    int intra = frame / GOP * GOP;
    return new double[] {
      4 * anchorAction,
      3 * lead,
      (remaining - anchorsRest) / reward.target() / 2,
      4 * Math.log(Math.max(remaining / anchorsRest, 0.1)),
      Math.log(anchor.bits(frame, frame + 1) / reward.target()),
      Math.log(anchorsRest / left / reward.target()),
      Math.log(anchor.bits(intra, intra + 1) / reward.target()) - 1.5,
      2 * Math.log(4 / reward.slope())
    };
  }
}
