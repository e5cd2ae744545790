package io.sluice.agent;

import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.pacing.Pacer;
import io.sluice.agent.pacing.Pacing;
import io.sluice.agent.pacing.Place;
import io.sluice.agent.pacing.RateForecast;
import io.sluice.codec.Action;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.rule.RateModel;
import io.sluice.lookahead.Outlook;
import io.sluice.lookahead.Propagation;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The constrained problem, split by its Lagrange multiplier. {@link Pacing} finds the level, which
 * is the price of distortion, that meets the target. At that price the policy chooses the frame's
 * offset in log lambda, one scale for each GOP, and the strengths of an {@link OffsetMap}.
 */
final class PacedActions implements Actions {
  static final int COUNT = 2 + OffsetMap.PARTS;

  // What an action of 1 means.
  private static final double REACH = 2.2;
  private static final double MAP_REACH = 2.4;

  private final Design design;
  private final RateHints hints;
  private final double shift;
  private final Outlook outlook;
  private final Pacing pacing;
  private final PacedState state;
  private @Nullable OffsetMap map;
  private double level;
  private double scale = 1;
  private boolean mapped = true;

  PacedActions(
      Policy policy,
      VideoFormat format,
      RateHints hints,
      Optional<Function<RateForecast, Pacing>> scheduled,
      Arena arena) {
    design = policy.design();
    this.hints = hints;
    shift = RateModel.shiftOf(hints.usualLambdas());
    outlook = new Outlook(format.width(), format.height(), arena);
    var forecast = new RateForecast(policy.forecaster(), outlook, design.cascade(), shift, arena);
    pacing =
        scheduled
            .map(schedule -> schedule.apply(forecast))
            .orElseGet(() -> new Pacer(forecast, format.frameRate().value(), hints));
    state = new PacedState(outlook, format.pixels(), arena);
  }

  @Override
  public void leaveMapFlat() {
    mapped = false;
  }

  @Override
  public void describe(Observation now, Picture picture, Rows row) {
    outlook.advance(now);
    level = pacing.level(now);
    Place place = Place.of(now, 0, design.cascade());
    var propagation = new Propagation(outlook, place.heirs(), level - shift + 1);
    map = new OffsetMap(outlook.grid(), propagation, place.isIntra());
    state.describe(now, place, level - shift, map).writeTo(row, 0);
    row.set(0, Row.IN_PLAY + 1, mayScale(place) ? 1 : 0);
    for (int part = 0; part < OffsetMap.PARTS; part++) {
      row.set(0, Row.IN_PLAY + 2 + part, now.offsetSide() > 0 ? 1 : 0);
    }
  }

  @Override
  public Action interpret(Observation now, float[] action) {
    Place place = Place.of(now, 0, design.cascade());
    // A change of scale blurs the references, so one is kept through a GOP.
    if (place.isIntra()) {
      // On validation, half size wins from a quarter of the lambda at which scaling breaks even.
      double wanted = 1.13 + 0.3 * action[1] - 0.45 * (Math.log(hints.scalingLambda()) - level);
      scale = !mayScale(place) || wanted > 0.85 ? 1 : Math.max(wanted, 0.5);
    }
    if (mapped && now.offsetSide() > 0) {
      var strengths = new double[OffsetMap.PARTS];
      Arrays.setAll(strengths, part -> MAP_REACH * action[2 + part]);
      now.setOffsets(Objects.requireNonNull(map).mix(strengths, now.offsetSide()));
    }
    // A picture at scale m takes about the bits of the full one at m squared times its lambda.
    return pacing.settle(
        now,
        level + place.offset() + REACH * action[0],
        logLambda ->
            new Action(hints.lambdaRange().clamp(Math.exp(logLambda) / (scale * scale)), scale));
  }

  @Override
  public void observe(Outcome outcome) {
    double logLambda = Math.log(outcome.action().lambda() * scale * scale);
    pacing.observe(outcome, logLambda);
    state.observe(outcome, logLambda - shift);
  }

  private boolean mayScale(Place place) {
    return design.scales() && place.isIntra() && level < Math.log(hints.scalingLambda());
  }
}
