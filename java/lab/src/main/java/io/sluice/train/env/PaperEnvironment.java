package io.sluice.train.env;

import io.sluice.agent.PaperAgent;
import io.sluice.agent.Window;
import io.sluice.agent.policy.ActionRange;
import io.sluice.agent.policy.Actor;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.control.RateController;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The paper's episodes: each is one window, and their target is what a random lambda reached. */
public final class PaperEnvironment implements Environment {
  private static final int USUAL_GOP = 32;
  private static final int SHORTEST_GOP = 6;
  private static final int SLOPE_FRAMES = 8;
  private static final double MARGIN = 1.6;

  private final RateHints hints;
  private final Clip clip;
  private final PaperReward reward;
  private final double referenceAction;
  private @Nullable PaperAgent playing;

  private PaperEnvironment(RateHints hints, Clip clip, PaperReward reward, double referenceAction) {
    this.hints = hints;
    this.clip = clip;
    this.reward = reward;
    this.referenceAction = referenceAction;
  }

  /** Draws a scene of so many frames, and a GOP for it, and codes it at a fixed lambda. */
  public static PaperEnvironment draw(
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
    Rollout reference = Rollout.fixed(model, clip, gop, lambda);
    Rollout richer =
        Rollout.fixed(model, clip.head(SLOPE_FRAMES), gop, model.lambdaRange().clamp(2.5 * lambda));
    double slope = reference.head(SLOPE_FRAMES).slopeTo(richer);
    return new PaperEnvironment(
        model.rateHints(),
        clip,
        new PaperReward(reference, slope, gop, window),
        ActionRange.of(model.rateHints()).action(lambda));
  }

  @Override
  public Clip clip() {
    return clip;
  }

  @Override
  public Scenario scenario() {
    return Scenario.steady(reward.gop(), reward.reference().bitsPerFrame());
  }

  @Override
  public Reward reward() {
    return reward;
  }

  @Override
  public RateController agent(Actor actor) {
    playing = new PaperAgent(actor, clip.nominalFormat(), hints);
    return playing;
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
  public double[] hindsight(Rollout sofar) {
    Window window = Objects.requireNonNull(playing).window();
    int frame = sofar.length() - 1;
    Rollout reference = reward.reference();
    double target = reference.bitsPerFrame();
    int left = window.framesLeft();
    double referencesRest = reference.bits(frame, frame + left);
    double remaining = window.remainingBits();
    boolean inherits = frame % reward.gop() != 0;
    double lead =
        inherits ? (sofar.psnr(frame - 1) - reference.psnr(frame - 1)) / reward.slope() : 0;
    int intra = frame / reward.gop() * reward.gop();
    return new double[] {
      4 * referenceAction,
      3 * lead,
      (remaining - referencesRest) / target / 2,
      4 * Math.log(Math.max(remaining / referencesRest, 0.1)),
      Math.log(reference.bits(frame, frame + 1) / target),
      Math.log(referencesRest / left / target),
      Math.log(reference.bits(intra, intra + 1) / target) - 1.5,
      2 * Math.log(4 / reward.slope())
    };
  }
}
