package io.sluice.agent;

import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.pacing.Pacer;
import io.sluice.agent.pacing.Pacing;
import io.sluice.agent.pacing.Place;
import io.sluice.agent.pacing.RateForecast;
import io.sluice.agent.policy.Actor;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Policy;
import io.sluice.codec.Action;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.rule.RateModel;
import io.sluice.lookahead.Outlook;
import io.sluice.lookahead.Propagation;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;

/**
 * The default agent: the constrained problem, split by its Lagrange multiplier. {@link Pacing}
 * finds the base lambda, which is the price of distortion, that meets the target. At that price the
 * policy chooses the frame's offset in log lambda, one scale for each GOP, the strengths of an
 * {@link OffsetMap}, and that map's mean, which trades the quantiser's step against the care of the
 * search.
 */
public final class PacedAgent implements RateController {
  private final Actor actor;

  // What an action of 1 means.
  private static final double REACH = 2.2;
  private static final double MAP_REACH = 2.4;
  private static final double MEAN_REACH = 1.6;
  // In decibels. Where scaling pays, camera video loses less than this by it, and text twice as
  // much.
  private static final double MOST_BLUR = 1.8;
  private static final double LAST_RESORT = 3.5;

  private final Design design;
  private final RateHints hints;
  private final double shift;
  private final Outlook outlook;
  private final RateForecast forecast;
  private final Pacing pacing;
  private final PacedState state;

  private Place place = Place.START;
  private double base;
  private double scale = 1;
  // What has been added to the whole map, and is taken from the frame's log lambda.
  private double mapShift;
  private final boolean mapped;

  /**
   * Creates an agent that holds the target of one video.
   *
   * @param mapped false to choose only lambda and scale, as the paper does
   */
  public PacedAgent(Actor actor, VideoFormat format, RateHints hints, boolean mapped) {
    this(
        actor,
        format,
        hints,
        mapped,
        forecast -> new Pacer(forecast, format.frameRate().value(), hints));
  }

  /** Creates an agent whose base lambda is set by something other than a target, for training. */
  public PacedAgent(
      Actor actor,
      VideoFormat format,
      RateHints hints,
      boolean mapped,
      Function<RateForecast, Pacing> pacings) {
    this.actor = actor;
    this.mapped = mapped;
    Policy policy = actor.policy();
    Arena arena = actor.arena();
    design = policy.design();
    this.hints = hints;
    shift = RateModel.shiftOf(hints.usualLambdas());
    outlook = new Outlook(format.width(), format.height(), arena);
    forecast = new RateForecast(policy.forecaster(), outlook, design.cascade(), shift, arena);
    pacing = pacings.apply(forecast);
    state = new PacedState(outlook, format.pixels(), arena);
  }

  @Override
  public Action plan(Observation now) {
    Rows row = actor.row();
    place = forecast.enter(now);
    base = pacing.base(now);
    var propagation = new Propagation(outlook, place.dependents(), base - shift + 1);
    var map = new OffsetMap(outlook.grid(), propagation, place.isIntra());
    state.describe(now, place, base - shift, map).writeTo(row, 0);
    row.set(0, Row.IN_PLAY + 1, mayScale() ? 1 : 0);
    for (int action = 2; action < row.actions(); action++) {
      row.set(0, Row.IN_PLAY + action, now.offsetSide() > 0 ? 1 : 0);
    }
    return interpret(now, map, actor.act());
  }

  private Action interpret(Observation now, OffsetMap map, float[] action) {
    if (mapped && now.offsetSide() > 0) {
      var strengths = new double[OffsetMap.PARTS];
      Arrays.setAll(strengths, part -> MAP_REACH * action[2 + part]);
      float[] offsets = map.mix(strengths, now.offsetSide());
      mapShift = OffsetMap.moveMean(offsets, MEAN_REACH * action[action.length - 1]);
      now.setOffsets(offsets);
    }
    // To starve a frame that has few dependent frames saves next to nothing, and makes it the worst
    // by far.
    double lowest = Math.min(place.offset(), 0);
    double wanted = base + Math.max(place.offset() + REACH * action[0], lowest);
    // A change of scale blurs the references, so one is kept through a GOP, while it is needed.
    if (place.isIntra()) {
      scale = mayScale() ? chooseScale(now, wanted, action[1]) : 1;
    } else if (scarcity() < -1) {
      scale = 1;
    }
    return pacing.settle(now, wanted, logLambda -> actionAt(logLambda, scale));
  }

  @Override
  public void observe(Outcome outcome) {
    double logLambda = Math.log(outcome.action().lambda() * scale * scale) + mapShift;
    pacing.observe(outcome, logLambda);
    state.observe(outcome, logLambda - shift);
  }

  @Override
  public void close() {
    actor.close();
  }

  private boolean mayScale() {
    return design.scales() && place.isIntra() && scarcity() > 0;
  }

  /** Returns how far the base lambda lies below the one at which scaling breaks even. */
  private double scarcity() {
    return Math.log(hints.scalingLambda()) - base;
  }

  private double chooseScale(Observation now, double logLambda, double action) {
    // On validation, half size wins from a quarter of the lambda at which scaling breaks even.
    double wanted = Math.max(1.13 + 0.3 * action - 0.45 * scarcity(), 0.5);
    if (wanted > 0.85) {
      return 1;
    }
    if (scarcity() > LAST_RESORT) {
      return wanted;
    }
    double full = psnr(now.trial(actionAt(logLambda, 1)));
    return psnr(now.trial(actionAt(logLambda, wanted))) > full - MOST_BLUR ? wanted : 1;
  }

  /** A picture at scale m takes about the bits of the full one at m squared times its lambda. */
  private Action actionAt(double logLambda, double m) {
    return new Action(hints.lambdaRange().clamp(Math.exp(logLambda - mapShift) / (m * m)), m);
  }

  private static double psnr(Optional<Outcome> trial) {
    return trial.map(outcome -> outcome.distortion().psnrYuv()).orElse(Double.NaN);
  }
}
