package io.sluice.control.pacing;

import io.sluice.codec.Action;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.Prospect;
import io.sluice.control.RateController;
import io.sluice.control.rule.RateModel;
import io.sluice.lookahead.ProbeGrid;
import io.sluice.lookahead.Sight;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.LongToDoubleFunction;

/**
 * Joins the parts. Before each frame it solves for the base lambda, lets an {@link Allocation}
 * decide at that, and tries the frame. If the trial surprises, it solves again. A trial that stands
 * costs nothing.
 */
public final class Pacer implements RateController {
  private static final int TRIALS = 6;
  // How far the base lambda may lie below the codec's range, so that every offset reaches its end.
  private static final double ROOM = 5;
  // The usual base lambda, on the scale of lite's.
  private static final double USUAL = 4.5;
  // With no target, a buffer is kept over so many frames.
  private static final int BUFFER_HORIZON = 120;
  // Lambda does not fall to save less than this share of a frame's target.
  private static final double NEGLIGIBLE = 0.15;
  // The probes of the first pass are so many times further apart.
  private static final int FIRST_PASS_SPARSENESS = 2;

  private final Arena arena = Arena.ofShared();
  private final Parts parts;
  private final Optional<LongToDoubleFunction> quality;
  private final LambdaRange range;
  private final double shift;
  private final CodecForecast model;
  private final Forecast forecast;
  private final Account account;
  private Allocation.Decision decision = new Allocation.Decision(0, 1, 0);
  private Optional<BiConsumer<CodecForecast.Rough, Outcome>> onFrame = Optional.empty();
  private Optional<Consumer<Outlook>> onOutlook = Optional.empty();
  private double base;

  private double interval;

  /**
   * What a pacer is made of.
   *
   * @param format of the video
   * @param hints of the codec
   * @param allocation which the pacer closes
   * @param networks that correct its formulas, if there are any
   */
  public record Parts(
      VideoFormat format, RateHints hints, Allocation allocation, Optional<Networks> networks) {}

  /** Creates a pacer that holds a base lambda, if one is given, and else the target. */
  public Pacer(Parts parts, OptionalDouble baseLambda) {
    this(
        parts,
        baseLambda.stream().<LongToDoubleFunction>mapToObj(held -> _ -> Math.log(held)).findAny());
  }

  /**
   * Creates a pacer for training, whose base lambda is given for each frame in the order of coding.
   */
  public Pacer(Parts parts, LongToDoubleFunction bases) {
    this(parts, Optional.of(bases));
  }

  private Pacer(Parts parts, Optional<LongToDoubleFunction> quality) {
    this.parts = parts;
    this.quality = quality;
    VideoFormat format = parts.format();
    range = parts.hints().lambdaRange();
    shift = RateModel.shiftOf(parts.hints().usualLambdas());
    base = shift + USUAL;
    model = new CodecForecast(parts.networks().map(Networks::frame), format, parts.hints(), arena);
    var sight = new Sight(ProbeGrid.sparse(format.width(), format.height()), arena);
    forecast = new Forecast(parts, sight, model, base, arena);
    account = new Account(format.frameRate().value());
  }

  /** Tells a listener what the model's formula made of each frame, and what became of it. */
  public void onFrame(BiConsumer<CodecForecast.Rough, Outcome> listener) {
    onFrame = Optional.of(listener);
  }

  /** Gives a listener the outlook before each frame, though no target may ask for one. */
  public void onOutlook(Consumer<Outlook> listener) {
    onOutlook = Optional.of(listener);
  }

  @Override
  public boolean reorders() {
    return parts.allocation().reorders();
  }

  @Override
  public Optional<DoubleUnaryOperator> foresee(
      boolean reorders, Consumer<Consumer<Prospect>> video) {
    if (quality.isPresent()) {
      return Optional.empty();
    }
    try (var scratch = Arena.ofShared()) {
      VideoFormat format = parts.format();
      var sight =
          new Sight(
              ProbeGrid.sparse(format.width(), format.height()).coarser(FIRST_PASS_SPARSENESS),
              scratch);
      var own =
          new CodecForecast(parts.networks().map(Networks::frame), format, parts.hints(), scratch);
      FirstPass pass = FirstPass.run(video, sight, own, parts.allocation(), base, shift);
      forecast.use(pass);
      return Optional.of(pass::total);
    }
  }

  @Override
  public Action plan(Observation now) {
    interval = now.schedule().seconds(1);
    long remaining = now.remainingFrames().orElse(Long.MAX_VALUE);
    long horizon =
        quality.isEmpty()
            ? account.open(now)
            : now.buffer().isPresent() ? Math.min(remaining, BUFFER_HORIZON) : 0;
    base =
        quality.isPresent() && (horizon == 0 || forecast.coded() == 0)
            ? quality.get().applyAsDouble(forecast.coded())
            : base;
    boolean linked = quality.isEmpty() && now.isLink();
    var solve =
        new Solve(
            Math.log(range.min()) - ROOM,
            Math.log(range.max()),
            now.buffer().map(buffer -> linked ? Link.usable(now, buffer) : buffer),
            linked ? account.bursts() : new double[0],
            horizon == remaining);
    long surveyed = onOutlook.isPresent() ? Math.min(remaining, BUFFER_HORIZON) : horizon;
    boolean stale = !forecast.advance(now, base) || (surveyed > 0 && !forecast.hasCurves());
    for (int round = 0; stale && round < 4; round++) {
      forecast.survey(now, base, surveyed);
      if (horizon > 0) {
        base = solve(solve, forecast.demand(now, horizon, frameBits(now)));
      }
      stale = forecast.hasDrifted(base);
    }
    onOutlook.ifPresent(listener -> listener.accept(forecast.outlook(now, surveyed)));
    decision = parts.allocation().decide(now, forecast.frames(), base);
    decision =
        decision.raised(model.smoothing(forecast.frames().getFirst(), base + decision.offset()));
    return horizon == 0
        ? decision.actionAt(base + decision.offset(), range)
        : choose(now, solve, forecast.demand(now, horizon, frameBits(now)));
  }

  @Override
  public void observe(Outcome outcome) {
    double lambda = decision.lambdaOf(outcome.action());
    if (quality.isEmpty()) {
      account.spend(outcome, base);
    }
    onFrame.ifPresent(
        listener -> listener.accept(model.rough(forecast.frames().getFirst(), lambda), outcome));
    forecast.learn(lambda, lambda - decision.offset(), outcome, interval);
    parts.allocation().observe(outcome);
  }

  @Override
  public void close() {
    parts.allocation().close();
    if (arena.scope().isAlive()) {
      arena.close();
    }
  }

  private double solve(Solve solve, Demand demand) {
    return quality.isPresent()
        ? solve.permitted(demand, quality.get().applyAsDouble(forecast.coded()), 0)
        : account.solve(solve, demand);
  }

  private Action choose(Observation now, Solve solve, Demand demand) {
    double offset = decision.offset();
    double before = base + offset;
    var bits = new TriedBits(forecast.first(before, frameBits(now)));

    for (int trial = 1; ; trial++) {
      base = solve(solve, demand.withFirst(other -> bits.at(other + offset)));
      double floor =
          bits.within(
              Math.min(before, model.lastLambda()),
              Math.min(NEGLIGIBLE * frameBits(now) + CodecForecast.OVERHEAD_BITS, solve.room()));
      Action action = decision.actionAt(Math.max(base + offset, floor), range);
      double lambda = decision.lambdaOf(action);
      double expected = bits.at(lambda);
      Optional<Outcome> outcome = now.trial(action);
      double taken = outcome.map(known -> (double) known.bits()).orElse(expected);
      boolean stands =
          (quality.isPresent() || account.tolerates(expected, taken))
              && Math.abs(taken - expected) < Math.max(solve.room() - expected, 0.25 * solve.room())
              && taken <= Math.max(solve.room(), expected);
      if (outcome.isEmpty() || !bits.add(lambda, taken) || stands) {
        return action;
      }
      if (trial == TRIALS) {
        return decision.actionAt(bits.triedWithin(expected), range);
      }
    }
  }

  /** Returns what a usual frame takes: its target, or else what a buffer lets it. */
  private double frameBits(Observation now) {
    return quality.isEmpty()
        ? now.targetBitsPerFrame()
        : now.buffer().orElseThrow().refillBitsPerFrame();
  }
}
