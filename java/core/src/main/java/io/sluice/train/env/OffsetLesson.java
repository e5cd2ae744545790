package io.sluice.train.env;

import io.sluice.agent.AgentController;
import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.rule.Cascade;
import io.sluice.control.rule.Planner;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** A scene that the feedback rule has coded first, as the anchor of a {@link GainReward}. */
public final class OffsetLesson implements Lesson {
  private static final int SLOPE_FRAMES = 32;
  private static final int SOON = 8;
  private static final double FLOOR_DECIBELS = 0.75;
  private static final double FULL_WEIGHT_BITS_PER_PIXEL = 0.03;

  private final Clip clip;
  private final Scenario scenario;
  private final Rollout anchor;
  private final List<Planner.Proposal> anchorProposals = new ArrayList<>();
  private final double slope;
  private final GainReward reward;
  private final double intraWeight;

  private OffsetLesson(
      CodecModel model,
      Cascade cascade,
      Clip clip,
      Scenario scenario,
      Rollout fixed,
      double slope) {
    this.clip = clip;
    this.scenario = scenario;
    this.slope = slope;
    intraWeight = Math.log(fixed.bits(0, 1) / fixed.bitsPerFrame());
    var planner = new Planner(clip.nominalFormat(), model.rateHints(), cascade);
    var rule =
        new RateController() {
          @Override
          public Action plan(Observation observation) {
            anchorProposals.add(planner.propose(observation));
            return planner.decide(observation, 0, 1);
          }

          @Override
          public void observe(Outcome outcome) {
            planner.observe(outcome);
          }
        };
    anchor = Rollout.play(model, clip, scenario, rule);
    reward = new GainReward(scenario, anchor, slope, fixed.worstPsnr() - FLOOR_DECIBELS);
  }

  /** Draws a scene, a GOP and a target, and now and then a change of target, a buffer or a pipe. */
  public static OffsetLesson draw(
      CodecModel model, Cascade cascade, Scenes scenes, int maxFrames, RandomGenerator random) {
    double kind = random.nextDouble();
    int gop = kind < 0.5 ? 32 : kind < 0.85 ? 100 : random.nextInt(4, 65);
    int frames = maxFrames;
    if (random.nextDouble() < 0.25) {
      frames = random.nextInt(maxFrames / 3 + 1, maxFrames + 1);
    } else if (gop == 32 && maxFrames > 64 && random.nextBoolean()) {
      frames = 64;
    }
    Clip clip = scenes.draw(frames, random);
    double lambda = drawLambda(model.rateHints(), random);
    Rollout fixed = Rollout.fixed(model, clip, gop, lambda);
    Rollout richer =
        Rollout.fixed(model, clip.head(SLOPE_FRAMES), gop, model.lambdaRange().clamp(2.5 * lambda));
    double slope = fixed.head(SLOPE_FRAMES).slopeTo(richer);

    double target = fixed.bitsPerFrame();
    IntToDoubleFunction targets = frame -> target;
    double change = random.nextDouble();
    if (change < 0.08) {
      int when = random.nextInt(frames);
      double changed = random.nextBoolean() ? 2 * target : target / 2;
      targets = frame -> frame < when ? target : changed;
    } else if (change < 0.14) {
      double[] steps = random.doubles(frames / 12 + 1, -0.3, 0.3).map(Math::exp).toArray();
      targets = frame -> target * steps[frame / 12];
    }
    boolean live = random.nextDouble() < (change < 0.14 ? 0.6 : 0.12);
    double bufferFrames =
        random.nextDouble() < (live ? 0.5 : 0.05) ? 7.5 * Math.pow(6, random.nextDouble()) : 0;
    return new OffsetLesson(
        model, cascade, clip, new Scenario(gop, targets, !live, bufferFrames), fixed, slope);
  }

  @Override
  public Clip clip() {
    return clip;
  }

  @Override
  public Scenario scenario() {
    return scenario;
  }

  @Override
  public Reward reward() {
    return reward;
  }

  /** At the lowest rates a return is mostly chance, which would drown what other scenes teach. */
  @Override
  public double weight() {
    double bitsPerPixel = scenario.targets().applyAsDouble(0) / clip.nominalFormat().pixels();
    return Math.clamp(bitsPerPixel / FULL_WEIGHT_BITS_PER_PIXEL, 0.1, 1);
  }

  /** Mostly the rates that people ask for, and sometimes nearly all that the codec covers. */
  public static double drawLambda(RateHints codec, RandomGenerator random) {
    boolean usual = random.nextDouble() < 0.87;
    LambdaRange all = codec.lambdaRange();
    double low = all.clamp(codec.usualLambdas().min() / (usual ? 1.28 : 16));
    // An intra frame needs room above.
    double high =
        Math.max(low, Math.min(codec.usualLambdas().max() * (usual ? 1.07 : 6), all.max() / 2));
    return low * Math.pow(high / low, random.nextDouble());
  }

  /** Compares the episode so far with the anchor, and looks ahead in the anchor. */
  @Override
  public double[] hindsight(Rollout run, AgentController agent) {
    int frame = run.length() - 1;
    Planner.Proposal proposal = agent.proposal();
    int frames = clip.length();
    int gopEnd = Math.min(frames, (frame / scenario.gop() + 1) * scenario.gop());
    int soon = Math.min(gopEnd, frame + 1 + SOON);
    double target = scenario.targets().applyAsDouble(frame);
    double lead = frame == 0 ? 0 : (run.psnr(frame - 1) - anchor.psnr(frame - 1)) / slope;
    double recentLead =
        IntStream.range(Math.max(0, frame - 4), frame)
            .mapToDouble(i -> (run.psnr(i) - anchor.psnr(i)) / slope)
            .average()
            .orElse(0);
    double inherited = frame % scenario.gop() == 0 ? 0 : lead * Math.min(gopEnd - frame, 24);
    Planner.Proposal rule = anchorProposals.get(frame);
    double laterLevel =
        anchorProposals.subList(frame, frames).stream()
            .mapToDouble(Planner.Proposal::level)
            .average()
            .orElseThrow();
    double lowSoon = IntStream.range(frame, soon).mapToDouble(anchor::psnr).min().orElseThrow();
    return new double[] {
      6 * lead,
      6 * recentLead,
      inherited / 3,
      2 * (proposal.reference() - rule.reference()),
      2 * (proposal.level() - rule.level()),
      (run.bits(0, frame) - anchor.bits(0, frame)) / target / 3,
      Math.log(anchor.bits(frame, frame + 1) / rule.bits()),
      meanShare(frame + 1, soon),
      meanShare(frame + 1, gopEnd),
      2 * (rule.level() - laterLevel),
      Math.log(4 / slope) * 2,
      Math.min(anchor.psnr(frame) - reward.floorAt(frame), 4) / 2,
      Math.min(lowSoon - reward.floorAt(frame), 4) / 2,
      (frames - frame) / 32.0 - 1,
      (gopEnd - frame) / 32.0 - 1,
      intraWeight - 1.5,
      frame == 0 ? 0 : anchor.psnr(frame) - anchor.psnr(frame - 1),
      (anchor.psnr(soon - 1) - anchor.psnr(frame)) / 2
    };
  }

  private double meanShare(int from, int to) {
    return from >= to ? 0 : Math.log(anchor.bits(from, to) / scenario.granted(from, to));
  }
}
