package io.sluice.control.pacing;

import io.sluice.codec.FramePlan;
import io.sluice.control.Outcome;
import io.sluice.control.Prospect;
import io.sluice.lookahead.ComingFrame;
import io.sluice.lookahead.Sight;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Stream;

/**
 * The frames to come, and their bits at any base lambda. Those in sight are forecast by the model,
 * and the rest by the first pass. With no first pass they go on like the last frames at first, and
 * in time like the whole video so far.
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
  // The first pass is taken to be right for the bits of so many frames.
  private static final double PASS_TRUST = 30;

  private final Sight sight;
  private final CodecForecast model;
  private final Allocation allocation;
  private final double shift;
  private final Calibration calibration = new Calibration();
  private final Unseen unseen;
  private Optional<FirstPass> firstPass = Optional.empty();
  private List<ComingFrame> frames = List.of();
  private List<Curve> curves = List.of();
  private long coded;
  private long surveyedAfter;
  private double surveyedAt;
  private double surveyedChange;

  Forecast(Sight sight, CodecForecast model, Allocation allocation, double shift, double usual) {
    this.sight = sight;
    this.model = model;
    this.allocation = allocation;
    this.shift = shift;
    unseen = new Unseen(usual);
  }

  void use(FirstPass pass) {
    firstPass = Optional.of(pass);
  }

  /** Returns the frames from the one that is being planned on, as far as they were surveyed. */
  List<ComingFrame> frames() {
    return frames;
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
    int surveyed = (int) Math.min(horizon, curves.size());
    int seen = Math.min(frames.getFirst().sight() + 1, surveyed);
    double[] factors = calibration.factors(frameBits);
    var near = new ArrayList<Slots.Near>();
    double trust = sight.age() / (sight.age() + 1.0);
    double lasting = Math.exp(-now.schedule().seconds(16) / 16 / SCENE_SECONDS);
    for (int i = 0; i < (firstPass.isPresent() ? seen : surveyed); i++) {
      ComingFrame frame = frames.get(i);
      trust *= i < seen ? 1 : lasting;
      near.add(
          new Slots.Near(
              curves.get(i),
              factors[Calibration.kindOf(frame)],
              frame.isKey(),
              i < seen || frame.isKey() ? 0 : 1 - trust));
    }
    double closer = near.stream().mapToDouble(frame -> frame.bits(surveyedAt)).sum();
    List<Slots.Far> far =
        firstPass
            .map(
                pass ->
                    pass.after(
                        coded, near.size(), horizon, surveyedAt, closer, PASS_TRUST * frameBits))
            .orElse(List.of());
    long unknown = horizon - near.size() - far.stream().mapToLong(Slots.Far::frames).sum();
    long toKey = now.schedule().framesToKey(near.size() - 1) - 1L;
    long keys =
        unknown > toKey ? 1 + (unknown - toKey - 1) / now.schedule().gopLength(near.size() - 1) : 0;
    return new Slots(near, seen, far, new Slots.Rest(unknown, keys, unseen, frameBits));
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
      unseen.add(frame.isKey(), base, payload, frame.costs().fullness(), seconds);
      firstPass.ifPresent(pass -> pass.learn(coded, base, payload));
      model.advance(frame, lambda);
    }
    coded++;
    frames = frames.subList(1, frames.size());
    curves = curves.subList(Math.min(1, curves.size()), curves.size());
  }

  private double changeOf(List<ComingFrame> surveyed) {
    return surveyed.getLast().costs().interBits(surveyedAt - shift + 1);
  }
}
