package io.sluice.train;

import io.sluice.agent.Row;
import io.sluice.agent.Rows;
import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.rule.Cascade;
import io.sluice.control.rule.Planner;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * An episode whose reward is the Lagrangian gain over the feedback rule's own run of the same
 * scene, in frames' worth of bits. That takes the content out of the return, and leaves the
 * decisions.
 */
final class TunedLesson implements Lesson {
  private static final int SLOPE_FRAMES = 32;
  private static final int SOON = 8;
  private static final double FLOOR_DECIBELS = 0.75;
  private static final double END_TOLERANCE = 0.005;
  private static final double CHANGE_TOLERANCE = 0.05;
  private static final double MAX_TERM = 6;
  private static final double FULL_WEIGHT_BITS_PER_PIXEL = 0.03;
  private static final int[] WEIGHTED = {
    Row.STAKE,
    RewardWeights.QUALITY,
    RewardWeights.DRIFT,
    RewardWeights.ACCURACY,
    RewardWeights.FLOOR
  };

  private final Clip clip;
  private final Task task;
  private final Run anchor;
  private final List<Planner.Proposal> anchorProposals = new ArrayList<>();
  private final double slope;
  private final double floor;
  private final double intraWeight;

  private TunedLesson(
      CodecModel model, Cascade cascade, Clip clip, Task task, Run fixed, double slope) {
    this.clip = clip;
    this.task = task;
    this.slope = slope;
    floor = fixed.worstPsnr() - FLOOR_DECIBELS;
    intraWeight = Math.log(fixed.bits(0, 1) / fixed.bitsPerFrame());
    var planner = new Planner(clip.nominalFormat(), model.lambdaRange(), cascade);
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
    anchor = Run.play(model, clip, task, rule);
  }

  /** Draws a scene, a GOP and a target, and now and then a change of target, a buffer or a pipe. */
  static TunedLesson draw(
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
    double lambda = drawLambda(model.lambdaRange(), random);
    Run fixed = Run.fixed(model, clip, gop, lambda);
    Run richer =
        Run.fixed(model, clip.head(SLOPE_FRAMES), gop, model.lambdaRange().clamp(2.5 * lambda));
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
    return new TunedLesson(
        model, cascade, clip, new Task(gop, targets, !live, bufferFrames), fixed, slope);
  }

  @Override
  public Clip clip() {
    return clip;
  }

  @Override
  public Task task() {
    return task;
  }

  @Override
  public void judge(
      List<Outcome> sofar,
      Planner.Proposal proposal,
      Optional<Observation.Buffer> buffer,
      Rows rows,
      int row) {
    var run = new Run(sofar);
    int frame = run.length() - 1;
    double target = task.targets().applyAsDouble(frame);
    double bits = run.bits(frame, frame + 1);
    double gain =
        (run.psnr(frame) - anchor.psnr(frame)) / slope
            - (bits - anchor.bits(frame, frame + 1)) / target;
    rows.set(row, RewardWeights.QUALITY, gain);
    // An encoder would have to code a frame that overruns its buffer again.
    double overrun = buffer.map(b -> bits / b.fullnessBits() - 0.95).orElse(0.0);
    rows.set(row, RewardWeights.DRIFT, Math.clamp(5 * overrun, 0, MAX_TERM));
    rows.set(
        row,
        RewardWeights.ACCURACY,
        Math.clamp(missed(run, frame) - missed(anchor, frame), -MAX_TERM, MAX_TERM));
    rows.set(row, RewardWeights.FLOOR, shortfall(run, frame) - shortfall(anchor, frame));
    // At the lowest rates a return is mostly chance, which would drown what other scenes teach.
    double weight =
        Math.clamp(
            task.targets().applyAsDouble(0)
                / clip.nominalFormat().pixels()
                / FULL_WEIGHT_BITS_PER_PIXEL,
            0.1,
            1);
    for (int column : WEIGHTED) {
      rows.set(row, column, weight * rows.get(row, column));
    }
    double[] hindsight = hindsight(run, frame, proposal);
    for (int i = 0; i < Row.CRITIC_INPUTS - Row.STATE; i++) {
      rows.set(row, Row.STATE + i, Math.clamp(hindsight[i], -4, 4));
    }
  }

  /** Mostly the rates that people ask for, and sometimes nearly all that the codec covers. */
  static double drawLambda(LambdaRange range, RandomGenerator random) {
    boolean usual = random.nextDouble() < 0.87;
    double low = range.clamp(usual ? 200 : 16);
    double high = range.clamp(usual ? 2200 : 12_000);
    if (range.max() < 2600) {
      low = range.min();
      high = Math.max(low, range.max() / 2);
    }
    return low * Math.pow(high / low, random.nextDouble());
  }

  /** Returns by how many frames' worth of bits a run misses a deadline that falls on this frame. */
  private double missed(Run run, int frame) {
    int end = frame + 1;
    int from = end - Clip.FRAMES_PER_SECOND;
    IntToDoubleFunction targets = task.targets();
    if (from > 0
        && Math.abs(Math.log(targets.applyAsDouble(from) / targets.applyAsDouble(from - 1)))
            > 0.65) {
      return excess(run, from, end, CHANGE_TOLERANCE);
    }
    boolean steady = targets.applyAsDouble(0) == targets.applyAsDouble(frame);
    boolean judged = task.lengthKnown() ? end == clip.length() : end % 32 == 0;
    return steady && judged
        ? excess(run, 0, end, (task.lengthKnown() ? 1 : 2.5) * END_TOLERANCE)
        : 0;
  }

  private double excess(Run run, int from, int to, double tolerance) {
    double error = Math.abs(run.bits(from, to) / task.granted(from, to) - 1);
    return Math.max(0, error - tolerance) * (to - from);
  }

  /** Returns how far a frame is below the fixed run's worst, which a mean PSNR would not show. */
  private double shortfall(Run run, int frame) {
    return Math.clamp(floorAt(frame) - run.psnr(frame), 0, 4);
  }

  private double floorAt(int frame) {
    return floor
        + slope * Math.log(task.targets().applyAsDouble(frame) / task.targets().applyAsDouble(0));
  }

  /** Compares the episode so far with the anchor, and looks ahead in the anchor. */
  private double[] hindsight(Run run, int frame, Planner.Proposal proposal) {
    int frames = clip.length();
    int gopEnd = Math.min(frames, (frame / task.gop() + 1) * task.gop());
    int soon = Math.min(gopEnd, frame + 1 + SOON);
    double target = task.targets().applyAsDouble(frame);
    double lead = frame == 0 ? 0 : (run.psnr(frame - 1) - anchor.psnr(frame - 1)) / slope;
    double recentLead =
        IntStream.range(Math.max(0, frame - 4), frame)
            .mapToDouble(i -> (run.psnr(i) - anchor.psnr(i)) / slope)
            .average()
            .orElse(0);
    double inherited = frame % task.gop() == 0 ? 0 : lead * Math.min(gopEnd - frame, 24);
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
      Math.min(anchor.psnr(frame) - floorAt(frame), 4) / 2,
      Math.min(lowSoon - floorAt(frame), 4) / 2,
      (frames - frame) / 32.0 - 1,
      (gopEnd - frame) / 32.0 - 1,
      intraWeight - 1.5,
      frame == 0 ? 0 : anchor.psnr(frame) - anchor.psnr(frame - 1),
      (anchor.psnr(soon - 1) - anchor.psnr(frame)) / 2
    };
  }

  private double meanShare(int from, int to) {
    return from >= to ? 0 : Math.log(anchor.bits(from, to) / task.granted(from, to));
  }
}
