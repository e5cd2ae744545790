package io.sluice.control.pacing;

import io.sluice.agent.nn.Inputs;
import io.sluice.agent.nn.Mlp;
import io.sluice.agent.nn.Rows;
import io.sluice.codec.FramePlan;
import io.sluice.control.Outcome;
import io.sluice.control.Prospect;
import io.sluice.control.rule.RateModel;
import io.sluice.lookahead.ComingFrame;
import io.sluice.lookahead.Sight;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Stream;

/**
 * The frames to come, and their bits at any base lambda. Those in sight are forecast by the model,
 * and the rest by the first pass, or else by an {@link Outlook}.
 */
final class Forecast {
  // With no look-ahead, so many frames are forecast one by one.
  private static final int MOST_UNSEEN = 168;

  private static final double STEP = 0.7;
  // The curves are drawn anew after so many frames, or when the base lambda or the logarithm of the
  // usual frame's bits has moved so far.
  private static final int FRESH_FRAMES = 12;
  private static final double DRIFT = 0.4;
  private static final double CHANGE = 0.15;
  // How long a scene goes on as it is.
  private static final double SCENE_SECONDS = 1.5;
  // Frames too far ahead to be forecast one by one take at least this share of the target.
  private static final double LEAST_FAR_SHARE = 0.25;
  // The first pass is taken to be right for the bits of so many frames.
  private static final double PASS_TRUST = 30;

  private final Sight sight;
  private final CodecForecast model;
  private final Allocation allocation;
  private final double shift;
  private final Calibration calibration = new Calibration();
  private final Spending spending;
  private final Optional<Mlp> network;
  private final Rows row;
  private Optional<FirstPass> firstPass = Optional.empty();
  private List<ComingFrame> frames = List.of();
  private List<Curve> curves = List.of();
  private long coded;
  private long surveyedAfter;
  private double surveyedAt;
  private double surveyedChange;

  Forecast(Pacer.Parts parts, Sight sight, CodecForecast model, double usual, Arena arena) {
    this.sight = sight;
    this.model = model;
    allocation = parts.allocation();
    shift = RateModel.shiftOf(parts.hints().usualLambdas());
    spending = new Spending(usual);
    network = parts.networks().map(Networks::outlook);
    row = new Rows(arena, 1, Outlook.INPUTS, "cpu");
  }

  void use(FirstPass pass) {
    firstPass = Optional.of(pass);
  }

  /** Returns the frames from the one that is being planned on, as far as they were surveyed. */
  List<ComingFrame> frames() {
    return frames;
  }

  /** Returns how many frames have been coded. */
  long coded() {
    return coded;
  }

  /** Moves on to the next frame, and tells whether the last survey still holds. */
  boolean advance(Prospect now, double base) {
    FramePlan plan = now.schedule().plan(0);
    if (frames.isEmpty()
        || frames.getFirst().plan().number() != plan.number()
        || !frames.getFirst().plan().references().equals(plan.references())) {
      return false;
    }
    if (plan.layer() > 0) {
      return true;
    }
    long since = coded - surveyedAfter;
    if (since >= FRESH_FRAMES || frames.getFirst().isKey() || hasDrifted(base)) {
      return false;
    }
    if (frames.getFirst().importance().isPresent()) {
      return 4 * since < frames.getFirst().sight();
    }
    List<ComingFrame> fresh = sight.survey(now, base - shift, 2);
    frames = Stream.concat(fresh.stream(), frames.stream().skip(fresh.size())).toList();
    return Math.abs(changeOf(fresh) - surveyedChange) < CHANGE;
  }

  boolean hasDrifted(double base) {
    return Math.abs(base - surveyedAt) > DRIFT;
  }

  /**
   * Looks at the frames to come.
   *
   * @param horizon the frames whose bits will be asked for, which may be none
   */
  void survey(Prospect now, double base, long horizon) {
    long wanted = firstPass.isPresent() || horizon == 0 ? 2 : horizon + FRESH_FRAMES;
    frames = sight.survey(now, base - shift, (int) Math.min(wanted, MOST_UNSEEN));
    curves =
        horizon == 0
            ? List.of()
            : model.curves(frames, allocation.offsets(frames, base), base, STEP);
    surveyedAfter = coded;
    surveyedAt = base;
    surveyedChange = changeOf(frames);
  }

  /** Tells whether the last survey was asked for bits. */
  boolean hasCurves() {
    return !curves.isEmpty();
  }

  /** Returns the next frame's bits by its lambda, best near the one that is given. */
  DoubleUnaryOperator first(double near, double frameBits) {
    ComingFrame frame = frames.getFirst();
    double factor =
        calibration.factors(frameBits)[Calibration.kindOf(frame)]
            * model.estimate(frame, near).bits()
            / model.roughBits(frame, near);
    return lambda -> CodecForecast.OVERHEAD_BITS + factor * model.roughBits(frame, lambda);
  }

  /**
   * Returns the demand of so many frames.
   *
   * @param frameBits what a frame is meant to take
   */
  Demand demand(Prospect now, long horizon, double frameBits) {
    int inSight = frames.getFirst().sight() + 1;
    var near =
        new Near(now, firstPass.isPresent() ? Math.min(horizon, inSight) : horizon, frameBits);
    Outlook outlook = near.outlook();
    double level = outlook.level(frameBits);
    float[] outputs =
        network
            .filter(_ -> near.bits.length > inSight)
            .map(net -> run(net, outlook.inputs(frameBits)))
            .orElse(new float[2]);
    double onTrusted = Outlook.factor(outputs[0]);
    double nearLevel =
        Outlook.factor(outputs[1])
            * outlook.nearLevel(frameBits)
            * (network.isPresent() ? outlook.caution() : 1);
    var slots = new ArrayList<Demand.Slot>();
    for (int i = 0; i < near.bits.length; i++) {
      double trust = near.trusts[i];
      slots.add(
          near.isSure(i)
              ? near.slot(i, 1, 0)
              : near.slot(i, onTrusted * trust, (1 - trust) * nearLevel));
    }
    firstPass.ifPresent(
        pass ->
            slots.addAll(
                pass.after(
                    coded,
                    near.seen,
                    horizon,
                    surveyedAt,
                    Arrays.stream(near.bits).sum(),
                    PASS_TRUST * frameBits)));
    long unknown = horizon - slots.stream().mapToLong(Demand.Slot::frames).sum();
    int last = near.bits.length - 1;
    long toKey = now.schedule().framesToKey(last) - 1L;
    long keys = unknown > toKey ? 1 + (unknown - toKey - 1) / now.schedule().gopLength(last) : 0;
    slots.add(
        Demand.Slot.ofPayloads(
            unknown,
            base -> {
              double growth = Outlook.growth(base - outlook.base());
              return (double) keys * outlook.past().key() * growth
                  + (double) (unknown - keys)
                      * Math.max(level * growth, LEAST_FAR_SHARE * frameBits);
            }));
    return new Demand(slots);
  }

  /** Returns the outlook on so many frames, for training. */
  Outlook outlook(Prospect now, long horizon) {
    return new Near(now, horizon, curves.getLast().at(surveyedAt)).outlook();
  }

  /** Learns what the next frame took, and moves past it. */
  void learn(double lambda, double base, Outcome outcome, double seconds) {
    ComingFrame frame = frames.getFirst();
    double payload = Math.max((double) outcome.bits() - CodecForecast.OVERHEAD_BITS, 0);
    if (!outcome.repeated()) {
      if (hasCurves()) {
        calibration.add(frame, payload, model.estimate(frame, lambda).bits());
      }
      // A blank or faded picture says little of a video.
      spending.add(frame.isKey(), base, payload, frame.costs().fullness(), seconds);
      firstPass.ifPresent(pass -> pass.learn(coded, base, payload));
      model.advance(frame, lambda);
    }
    coded++;
    frames = frames.subList(1, frames.size());
    curves = curves.subList(Math.min(1, curves.size()), curves.size());
  }

  private float[] run(Mlp net, Inputs inputs) {
    inputs.writeTo(row, 0);
    return net.forward(row);
  }

  private double changeOf(List<ComingFrame> surveyed) {
    return surveyed.getLast().costs().interBits(surveyedAt - shift + 1);
  }

  /** The frames that have curves of their own, up to a horizon. */
  private final class Near {
    final int seen;
    final double[] factors;
    // At the base lambda of the survey.
    final double[] bits;
    // The chance that each goes on like the last few.
    final double[] trusts;

    Near(Prospect now, long horizon, double frameBits) {
      int count = (int) Math.min(horizon, curves.size());
      seen = Math.min(frames.getFirst().sight() + 1, count);
      factors = new double[count];
      bits = new double[count];
      trusts = new double[count];
      double[] byKind = calibration.factors(frameBits);
      double trust = sight.age() / (sight.age() + 1.0);
      double lasting = Math.exp(-now.schedule().seconds(16) / 16 / SCENE_SECONDS);
      for (int i = 0; i < count; i++) {
        factors[i] = byKind[Calibration.kindOf(frames.get(i))];
        bits[i] = factors[i] * curves.get(i).at(surveyedAt);
        trust *= i < seen ? 1 : lasting;
        trusts[i] = trust;
      }
    }

    boolean isSure(int frame) {
      return frame < seen || frames.get(frame).isKey();
    }

    /** Returns a slot with a share of a frame's own bits, and so many of the level's. */
    Demand.Slot slot(int frame, double share, double level) {
      Curve curve = curves.get(frame);
      double factor = share * factors[frame];
      double at = surveyedAt;
      return Demand.Slot.ofPayloads(
          1,
          base -> factor * curve.at(base) + (level == 0 ? 0 : level * Outlook.growth(base - at)));
    }

    Outlook outlook() {
      int count = 0;
      double modelled = 0;
      double trusted = 0;
      double doubt = 0;
      for (int i = seen; i < bits.length; i++) {
        if (!isSure(i)) {
          count++;
          modelled += bits[i];
          trusted += trusts[i] * bits[i];
          doubt += 1 - trusts[i];
        }
      }
      count = Math.max(count, 1);
      return new Outlook(
          surveyedAt,
          seen,
          bits.length,
          modelled / count,
          trusted / count,
          doubt / count,
          spending.with(surveyedAt, frames.subList(0, seen), bits),
          frames.getFirst().trend());
    }
  }
}
