package io.sluice.agent.pacing;

import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.rule.Budget;
import io.sluice.lookahead.FrameAnalysis;
import java.util.Arrays;
import java.util.function.DoubleFunction;

/**
 * Solves for the base lambda at which the forecast spends just what the budget's window has left.
 * Its constants were chosen one at a time, by BD-rate and rate error on the validation clips.
 */
public final class Pacer implements Pacing {
  private static final int MOST_STEPS = 10;
  private static final double SMALL_STEP = 0.1;
  // How far the base lambda may go beyond the codec's range, so that every offset reaches its ends.
  private static final double ROOM = 5;
  // In a window's last frames the base lambda falls no further than this, or they would collapse.
  private static final int CLOSING_FRAMES = 10;
  private static final double MOST_FALL = 1.35;
  // Unseen frames are forecast this much dearer: running out costs more than having bits left.
  private static final double CAUTION = 0.04;
  // Far easier frames in sight are forecast up to twice as dear: that takes little from the hard
  // ones, whose errors would otherwise starve them.
  private static final double INSURANCE = 0.7;
  // The least share of the way by which the steady base lambda follows the base lambda at each
  // frame.
  private static final double STEADYING = 0.04;
  // It stays no further above a falling base lambda, or the closing frames would be held above
  // that.
  private static final double MOST_LAG = 0.8;
  // The frames' worth of bits by which a deadline is missed for each unit that the base lambda
  // would
  // have to move: for each frame so far, at most, and at a deadline that nobody checks.
  private static final double SLACK_PER_FRAME = 0.01;
  private static final double MOST_SLACK = 1.2;
  private static final double LOOSE_SLACK = 2;
  // The error in the logarithm of an intra frame's bits beyond which its base lambda is solved
  // again.
  private static final double SURPRISE = 0.2;
  // A first base lambda that rests on no motion at all moves toward the usual one, which lies a
  // little
  // below the codec's usual lambdas: by this share of the way, and at most so far.
  private static final double USUAL_OFFSET = -0.4;
  private static final double DOUBT = 0.45;
  private static final double MOST_DOUBT = 0.8;
  // A still picture may start to move: frames this far out of sight keep this share of the target.
  private static final double RESERVE_RAMP = 16;
  private static final double RESERVE = 0.4;
  // A quiet picture is refined in rare, large steps. One counts as so many forecasts in the bias.
  private static final double MOST_QUIET_ERROR = 2;
  // A link's savings, in seconds.
  private static final double MOST_SAVED = 0.25;

  private final RateForecast forecast;
  private final Budget budget;
  private final FrameLimits limits;
  private final double frameRate;
  private final double lowest;
  private final double highest;
  private final double usual;
  private final Bias intraBias = new Bias(0.3, 0.1, 5);
  private final Bias predictedBias = new Bias(0.95, 3, 0.5);
  private final Fades fades = new Fades();
  private Budget.Window window = new Budget.Window(1, 0, false, false);
  private double[] rises = {0};
  private double base;
  private double steadyBase = Double.NaN;
  private double wanted;
  private boolean sawAhead;
  // Of the observed frame at the base lambda: as the network has it, and less its bias.
  private double plainBits;
  private double ownBits;
  private double restBits;

  /** Creates the pacer of one video. */
  public Pacer(RateForecast forecast, double frameRate, RateHints hints) {
    this.forecast = forecast;
    this.frameRate = frameRate;
    budget = new Budget(frameRate);
    limits = new FrameLimits(frameRate);
    lowest = Math.log(hints.lambdaRange().min()) - ROOM;
    highest = Math.log(hints.lambdaRange().max()) + ROOM / 2;
    usual = Math.log(hints.usualLambdas().min() * hints.usualLambdas().max()) / 2 + USUAL_OFFSET;
    base = usual;
  }

  @Override
  public double base(Observation now) {
    if (now.isLink()) {
      budget.forgo(now, MOST_SAVED * frameRate * now.targetBitsPerFrame());
    }
    // What was saved with the future in sight was saved for it.
    sawAhead |= forecast.outlook().reach() > 0;
    window = budget.open(now, sawAhead);
    rises = fades.advance(forecast.outlook(), window.frames());
    int age = forecast.outlook().at(0).age();
    if (age == 0) {
      intraBias.fade(0.3);
      predictedBias.fade(0.3);
    }
    if (window.retargeted() || now.index() < FrameLimits.FIRST_FRAMES) {
      steadyBase = Double.NaN;
    }
    solve(now);
    doubtFirstBase(now);
    if (Double.isNaN(steadyBase)) {
      steadyBase = base;
    } else if (window.frames() > CLOSING_FRAMES) {
      steadyBase += Math.max(STEADYING, 1.0 / (1 + age)) * (base - steadyBase);
      steadyBase = Math.min(steadyBase, base + MOST_LAG);
    }
    return base + rises[0];
  }

  @Override
  public Action settle(Observation now, double logLambda, DoubleFunction<Action> actions) {
    wanted = logLambda;
    if (now.type() == FrameType.INTRA) {
      now.trial(actions.apply(wanted)).ifPresent(tried -> calibrate(now, tried));
    }
    var plan =
        new FrameLimits.Plan(window, budget.balance(), ownBits, restBits, isAtFloor(), observed());
    return limits.settle(now, plan, wanted, actions);
  }

  @Override
  public void observe(Outcome outcome, double logLambda) {
    boolean intra = outcome.type() == FrameType.INTRA;
    budget.spend(outcome.bits(), intra);
    limits.spend(outcome, logLambda);
    if (outcome.repeated()) {
      return;
    }
    double departure = logLambda - wanted;
    forecast.advance(intra, base + rises[0] + departure);
    // A frame that a limit moved far says little of those that none will, nor a still one of
    // those that move.
    if (intra || (Math.abs(departure) < 1 && !observed().isStill())) {
      double most =
          !intra && observed().isQuiet() ? MOST_QUIET_ERROR * ownBits : Double.POSITIVE_INFINITY;
      (intra ? intraBias : predictedBias)
          .add(
              Math.clamp((double) outcome.bits() - RateForecast.OVERHEAD_BITS, 0, most),
              plainBits * Math.exp(FrameLimits.slope(intra) * departure));
    }
  }

  /** Solves again if an intra frame, on which most depends, is far from its forecast. */
  private void calibrate(Observation now, Outcome tried) {
    if (Math.abs(Math.log((double) tried.bits() / ownBits)) > SURPRISE) {
      intraBias.add(Math.max((double) tried.bits() - RateForecast.OVERHEAD_BITS, 1), plainBits);
      double before = base;
      steadyBase = now.index() == 0 ? Double.NaN : steadyBase;
      solve(now);
      doubtFirstBase(now);
      wanted += base - before;
    }
  }

  /** A target that looks rich for one picture more often means that the video moves much. */
  private void doubtFirstBase(Observation now) {
    if (now.index() == 0 && !sawAhead && !now.isLink() && window.frames() > CLOSING_FRAMES) {
      base += Math.clamp(DOUBT * (usual - base), -MOST_DOUBT, MOST_DOUBT);
      predict(now);
      restBits = Math.max(window.bits() - ownBits, 0);
    }
  }

  private FrameAnalysis observed() {
    return forecast.outlook().at(0).own();
  }

  private boolean isAtFloor() {
    return window.frames() <= CLOSING_FRAMES && base <= steadyBase - MOST_FALL;
  }

  /** Takes secant steps, and bisects where those leave the bracket. */
  private void solve(Observation now) {
    boolean anchored = !Double.isNaN(steadyBase);
    double slack =
        window.strict()
            ? Math.min(SLACK_PER_FRAME * (double) now.index(), MOST_SLACK)
            : LOOSE_SLACK;
    double stiffness = anchored ? slack * now.targetBitsPerFrame() : 0;
    double floor = anchored && window.frames() <= CLOSING_FRAMES ? steadyBase - MOST_FALL : lowest;
    double low = Math.clamp(floor, lowest, highest);
    double high = highest;
    double slope = 0.6;
    double lastBase = Double.NaN;
    double lastError = 0;
    base = Math.clamp(base, low, high);
    for (int step = 0; ; step++) {
      double total = predict(now);
      // Bits that are left at a strict deadline are lost, so there the slack is for overspending.
      boolean held = anchored && (base < steadyBase || !window.strict());
      double allowed = window.bits() - (held ? stiffness * (base - steadyBase) : 0);
      double error = Math.log(total / Math.max(allowed, 1));
      if (step > 0) {
        slope = Math.clamp((error - lastError) / (base - lastBase), 0.1, 5);
      } else {
        slope += (held ? stiffness : 0) / Math.max(allowed, total);
      }
      double next = base - Math.clamp(error / slope, -3, 3);
      low = error < 0 ? base : low;
      high = error > 0 ? base : high;
      boolean bracketed =
          next < low ? low > Math.max(floor, lowest) : next > high && high < highest;
      next = bracketed ? (low + high) / 2 : Math.clamp(next, low, high);
      lastBase = base;
      lastError = error;
      base = next;
      if (Math.abs(base - lastBase) < SMALL_STEP || step == MOST_STEPS) {
        return;
      }
    }
  }

  /** Returns the logarithm of what frames usually cost, so many after the observed one. */
  private double change(int ahead) {
    return forecast.outlook().at(ahead).usual().change();
  }

  private double predict(Observation now) {
    double target = now.targetBitsPerFrame();
    double intraFactor = intraBias.factor(1, target);
    double predictedFactor = predictedBias.factor(Math.sqrt(intraFactor), target);
    double[] bits = forecast.bits(now, Arrays.stream(rises).map(rise -> base + rise).toArray());
    plainBits = bits[0];
    restBits = 0;
    boolean saves = !now.isLink() && now.buffer().isEmpty();
    double reserve = saves && forecast.outlook().endsStill() ? RESERVE * target : 0;
    double currentChange = change(0);
    for (int ahead = 0; ahead < bits.length; ahead++) {
      if (ahead > 0 && forecast.outlook().at(ahead).opens()) {
        // Another scene has little of this one's bias.
        intraFactor = Math.cbrt(intraFactor);
        predictedFactor = Math.cbrt(predictedFactor);
      }
      boolean intra = now.schedule().isKey(ahead);
      int unseen = ahead - forecast.outlook().reach();
      double factor = intra ? intraFactor : predictedFactor;
      if (intra && ahead > 0 && unseen <= 0) {
        // The policy may have spared the last one, having seen that it would soon be replaced.
        factor = Math.max(factor, Math.cbrt(factor));
      } else if (unseen <= 0) {
        factor *= Math.exp(INSURANCE * Math.clamp(currentChange - change(ahead) - 1, 0, 1));
      }
      bits[ahead] = RateForecast.OVERHEAD_BITS + bits[ahead] * factor;
      bits[ahead] *= unseen > 0 ? 1 + CAUTION : 1;
      bits[ahead] = Math.max(bits[ahead], reserve * Math.min(unseen / RESERVE_RAMP, 1));
      restBits += ahead > 0 ? bits[ahead] : 0;
    }
    ownBits = bits[0];
    return ownBits + restBits;
  }
}
