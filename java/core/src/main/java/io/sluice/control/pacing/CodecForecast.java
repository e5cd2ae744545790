package io.sluice.control.pacing;

import io.sluice.agent.nn.Inputs;
import io.sluice.agent.nn.Mlp;
import io.sluice.agent.nn.Rows;
import io.sluice.codec.FramePlan;
import io.sluice.codec.RateHints;
import io.sluice.control.rule.RateModel;
import io.sluice.lookahead.ComingFrame;
import io.sluice.lookahead.FrameCosts;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * The model of the codec: a frame's bits and error, from its analysis, its lambda and the quality
 * of its references. A formula gives both roughly, and a trained network corrects them.
 *
 * <p>A picture's quality is the lambda that it <i>holds</i>: its own, or what is left of a higher
 * one that it has inherited. A frame pays for what is new in it, and for raising the rest above
 * what its references hold.
 */
public final class CodecForecast {
  /** What the network is given of a frame. */
  public static final int INPUTS = 24;

  /** The bits around a payload, which the network leaves out. */
  public static final double OVERHEAD_BITS = 64;

  private static final int HIDDEN = 32;
  private static final int BATCH = 256;
  private static final double MOST_CORRECTION = 3;
  // A regression of lite's bits on the analysis: what a frame refines, what is new in it, and the
  // bits of 256 samples in which nothing is.
  private static final double DETAIL_GAIN = 1.65;
  private static final double CHANGE_GAIN = 1.8;
  private static final double IDLE_BITS = 0.25;

  // A frame's error may be so many times what it would be at its references' quality. For that its
  // lambda rises by at most so much, as after a still picture the rest would be ruinous.
  private static final double MOST_JUMP = 2.3;
  private static final double MOST_SMOOTHING = 2;

  private final Optional<Mlp> network;
  private final Rows rows;
  private final double areas;
  private final double shift;
  private final double lowest;
  private final double highest;
  // By number, for the frames that may still be references.
  private final NavigableMap<Long, Double> held = new TreeMap<>();
  private double last;

  /**
   * What the formula makes of a frame.
   *
   * @param inputs of the network, whose two outputs are the logarithms of factors on the rest
   * @param bits of the payload
   * @param error the mean square in luma
   * @param holds the frame's quality
   */
  public record Rough(Supplier<Inputs> inputs, double bits, double error, double holds) {}

  /**
   * The same, corrected.
   *
   * @param bits of the payload
   * @param error the mean square in luma
   */
  record Estimate(double bits, double error) {}

  /** Without a network the formula stands alone. */
  CodecForecast(Optional<Mlp> network, VideoFormat format, RateHints hints, Arena arena) {
    this.network = network;
    rows = new Rows(arena, BATCH, INPUTS, "cpu");
    areas = format.pixels() / 256.0;
    shift = RateModel.shiftOf(hints.usualLambdas());
    lowest = Math.log(hints.lambdaRange().min() / 4);
    highest = Math.log(hints.lambdaRange().max());
  }

  /** Returns a network of zeros, which corrects nothing. */
  static Mlp newNetwork() {
    return new Mlp(INPUTS, HIDDEN, 2);
  }

  /** Returns each frame's bits, if all of them were coded at one base lambda and their offsets. */
  List<Curve> curves(List<ComingFrame> frames, double[] offsets, double centre, double step) {
    var roughs = new ArrayList<Rough>();
    for (int point = 0; point < Curve.POINTS; point++) {
      var holding = new HashMap<>(held);
      double before = last;
      for (int i = 0; i < frames.size(); i++) {
        double lambda = Curve.base(centre, step, point) + offsets[i];
        before = lambda + smoothing(frames.get(i), lambda, before, holding);
        roughs.add(rough(frames.get(i), before, holding));
        holding.put(frames.get(i).plan().number(), roughs.getLast().holds());
      }
    }
    List<Estimate> all = corrected(roughs);
    return IntStream.range(0, frames.size())
        .mapToObj(i -> new Curve(centre, step, point -> all.get(point * frames.size() + i).bits()))
        .toList();
  }

  /** Returns what becomes of the frame that is coded next, at a lambda. */
  Estimate estimate(ComingFrame frame, double lambda) {
    return corrected(List.of(rough(frame, lambda, held))).getFirst();
  }

  /** Returns by how much its lambda must rise, so that its quality does not jump. */
  double smoothing(ComingFrame frame, double lambda) {
    return smoothing(frame, lambda, last, held);
  }

  /** Returns its bits by the formula alone. */
  double roughBits(ComingFrame frame, double lambda) {
    return rough(frame, lambda, held).bits();
  }

  /** Returns all that the formula makes of it. */
  Rough rough(ComingFrame frame, double lambda) {
    return rough(frame, lambda, held);
  }

  /** Returns the lambda of the last frame that was coded. */
  double lastLambda() {
    return last;
  }

  /** Notes the lambda that the next frame was coded with. */
  void advance(ComingFrame frame, double lambda) {
    last = lambda;
    FramePlan plan = frame.plan();
    held.put(plan.number(), rough(frame, lambda, held).holds());
    if (plan.layer() == 0) {
      held.headMap(plan.number() - frame.span()).clear();
    }
  }

  private Rough rough(ComingFrame frame, double lambda, Map<Long, Double> holding) {
    FrameCosts costs = frame.costs();
    double own = onLitesScale(lambda);
    double past = heldBy(frame, 0, own, holding);
    double future = heldBy(frame, 1, own, holding);
    double given = (past + future) / 2;

    double alone = costs.intraBits(own);
    double fresh = frame.isKey() ? alone : costs.interBits(own);
    double aloneBefore = Math.exp(costs.intraBits(given));
    double keptBefore =
        frame.isKey() ? 0 : Math.max(aloneBefore - Math.exp(costs.interBits(given)), 0);
    double refined = own > given ? Math.max(Math.exp(alone) - Math.exp(fresh) - keptBefore, 0) : 0;
    double bits =
        IDLE_BITS
            + (frame.isKey() ? DETAIL_GAIN : CHANGE_GAIN) * Math.exp(fresh)
            + DETAIL_GAIN * refined;
    Supplier<Inputs> described =
        () -> {
          var inputs = new Inputs(INPUTS);
          inputs.add(frame.isKey());
          inputs.add(frame.reordered());
          inputs.add(frame.plan().layer() > 0);
          inputs.add(frame.plan().referenced());
          inputs.addFrames(frame.span());
          inputs.add((own - 7) / 2);
          inputs.add((own - given) / 1.5);
          inputs.add(4 * Math.clamp(own - given, -0.4, 0.4));
          inputs.add(future - past);
          inputs.add((alone - 3) / 1.5);
          inputs.add(2 * (costs.intraBits(own + 1) - alone) - 1);
          inputs.add(2 * (alone - costs.intraBits(own - 1)) - 1);
          inputs.add((fresh - alone) / 2 + 1);
          inputs.add(frame.isKey() ? 0 : 2 * (costs.interBits(own + 1) - fresh) - 1.5);
          inputs.add(frame.isKey() ? 0 : 2 * (fresh - costs.interBits(own - 1)) - 1.5);
          inputs.add(frame.isKey() ? 0 : (costs.interBits(own + 3) - fresh) - 2);
          inputs.add(Math.log(bits) / 2 - 1);
          inputs.add(2 * DETAIL_GAIN * refined / bits);
          inputs.add(2 * IDLE_BITS / bits);
          inputs.add(2 * keptBefore / aloneBefore - 1);
          inputs.add(costs.error(own) + 0.7 * own - 7);
          inputs.add(frame.isKey() ? 0 : costs.freshError(own) - costs.error(own) + 1);
          inputs.add(frame.sight() > 0 ? 2 * frame.importance().orElseThrow().spread() - 1 : 0);
          inputs.add(frame.sight() > 0);
          return inputs;
        };
    return new Rough(
        described,
        areas * bits,
        error(costs, own, given),
        own + keptBefore / aloneBefore * Math.max(given - own, 0));
  }

  private double smoothing(
      ComingFrame frame, double lambda, double before, Map<Long, Double> holding) {
    if (frame.isKey()) {
      return 0;
    }

    double own = onLitesScale(lambda);
    double given = (heldBy(frame, 0, own, holding) + heldBy(frame, 1, own, holding)) / 2;
    // The frame that is shown just before it is the one that a viewer compares it with.
    given = Math.max(given, holding.getOrDefault(frame.plan().number() - 1, given));
    // In order, a still picture comes to hold far more than the next motion can afford.
    given = frame.reordered() ? given : Math.min(given, onLitesScale(before));
    double most = MOST_JUMP * Math.exp(frame.costs().error(given));
    double rise = 0;
    while (rise < MOST_SMOOTHING
        && own + rise < given
        && error(frame.costs(), own + rise, given) > most) {
      rise += MOST_SMOOTHING / 16;
    }
    return rise;
  }

  private double onLitesScale(double lambda) {
    return Math.clamp(lambda, lowest, highest) - shift;
  }

  /** Returns the quality of a frame's earlier or later reference, or else its own. */
  private static double heldBy(ComingFrame frame, int side, double own, Map<Long, Double> holding) {
    List<Long> references = frame.plan().references();
    return frame.isKey()
        ? own
        : holding.getOrDefault(side == 0 ? references.getFirst() : references.getLast(), own);
  }

  /** What is new has the frame's own quality, and the rest the better of that and the given. */
  private static double error(FrameCosts costs, double own, double given) {
    double best = Math.max(own, given);
    return Math.exp(costs.error(best))
        + Math.exp(costs.freshError(own))
        - Math.exp(costs.freshError(best));
  }

  private List<Estimate> corrected(List<Rough> roughs) {
    var estimates = new ArrayList<Estimate>();
    for (int first = 0; first < roughs.size(); first += BATCH) {
      List<Rough> batch = roughs.subList(first, Math.min(first + BATCH, roughs.size()));
      float[] outputs = network.map(net -> run(net, batch)).orElse(new float[2 * batch.size()]);
      for (int i = 0; i < batch.size(); i++) {
        estimates.add(
            new Estimate(
                batch.get(i).bits() * factor(outputs[2 * i]),
                batch.get(i).error() * factor(outputs[2 * i + 1])));
      }
    }
    return estimates;
  }

  private float[] run(Mlp net, List<Rough> batch) {
    for (int i = 0; i < batch.size(); i++) {
      batch.get(i).inputs().get().writeTo(rows, i);
    }
    rows.chooseFirst(batch.size());
    return net.forward(rows);
  }

  private static double factor(float output) {
    return Math.exp(Math.clamp(output, -MOST_CORRECTION, MOST_CORRECTION));
  }
}
