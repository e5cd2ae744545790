package io.sluice.train.env;

import io.sluice.agent.ActionRange;
import io.sluice.agent.AgentController;
import io.sluice.agent.Window;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/** The paper's episodes: each is one window, and their target is what a random lambda reached. */
public final class PaperLesson implements Lesson {
  private static final int USUAL_GOP = 32;
  private static final int SHORTEST_GOP = 6;
  private static final int SLOPE_FRAMES = 8;
  private static final double MARGIN = 1.6;

  private final Clip clip;
  private final PaperReward reward;
  private final double anchorAction;

  private PaperLesson(Clip clip, PaperReward reward, double anchorAction) {
    this.clip = clip;
    this.reward = reward;
    this.anchorAction = anchorAction;
  }

  /** Draws a scene of so many frames, and a GOP for it, and codes it at a fixed lambda. */
  public static PaperLesson draw(
      CodecModel model, int window, Scenes scenes, int frames, RandomGenerator random) {
    double kind = random.nextDouble();
    int gop =
        kind < 0.65
            ? USUAL_GOP
            : kind < 0.85 ? 2 * USUAL_GOP : random.nextInt(SHORTEST_GOP, 2 * USUAL_GOP);
    Clip clip = scenes.draw(frames, random);
    // A little beyond the usual ones, where the action's range leaves room.
    LambdaRange usual = model.rateHints().usualLambdas();
    double low = model.lambdaRange().clamp(usual.min() / MARGIN);
    double high = Math.max(low, Math.min(usual.max() * MARGIN, model.lambdaRange().max() / 2));
    double lambda = low * Math.pow(high / low, random.nextDouble());
    Rollout anchor = Rollout.fixed(model, clip, gop, lambda);
    Rollout richer =
        Rollout.fixed(model, clip.head(SLOPE_FRAMES), gop, model.lambdaRange().clamp(2.5 * lambda));
    double slope = anchor.head(SLOPE_FRAMES).slopeTo(richer);
    return new PaperLesson(
        clip,
        new PaperReward(anchor, slope, gop, window),
        ActionRange.of(model.rateHints()).action(lambda));
  }

  @Override
  public Clip clip() {
    return clip;
  }

  @Override
  public Scenario scenario() {
    return Scenario.steady(reward.gop(), reward.anchor().bitsPerFrame());
  }

  @Override
  public Reward reward() {
    return reward;
  }

  @Override
  public List<Integer> episodes() {
    var lengths = new ArrayList<Integer>();
    for (int frame = 0; frame < clip.length(); frame += lengths.getLast()) {
      var window = new Window(reward.windowFrames());
      reward.enter(window, frame);
      lengths.add(window.framesLeft());
    }
    return lengths;
  }

  @Override
  public double[] hindsight(Rollout sofar, AgentController agent) {
    int frame = sofar.length() - 1;
    Rollout anchor = reward.anchor();
    double target = anchor.bitsPerFrame();
    int left = agent.window().framesLeft();
    double anchorsRest = anchor.bits(frame, frame + left);
    double remaining = agent.window().remainingBits();
    boolean inherits = frame % reward.gop() != 0;
    double lead = inherits ? (sofar.psnr(frame - 1) - anchor.psnr(frame - 1)) / reward.slope() : 0;
    int intra = frame / reward.gop() * reward.gop();
    return new double[] {
      4 * anchorAction,
      3 * lead,
      (remaining - anchorsRest) / target / 2,
      4 * Math.log(Math.max(remaining / anchorsRest, 0.1)),
      Math.log(anchor.bits(frame, frame + 1) / target),
      Math.log(anchorsRest / left / target),
      Math.log(anchor.bits(intra, intra + 1) / target) - 1.5,
      2 * Math.log(4 / reward.slope())
    };
  }
}
