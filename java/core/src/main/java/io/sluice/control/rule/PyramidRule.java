package io.sluice.control.rule;

import io.sluice.codec.Action;
import io.sluice.codec.FramePlan;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.Schedule;
import io.sluice.lookahead.Importance;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.Objects;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Steers a video with B-frames. Each part of each frame gets a lambda that grows with what other
 * frames inherit from it. Before each frame the rule finds the base lambda at which the frames to
 * come would spend just what is left. Every lambda here is a natural logarithm.
 */
public final class PyramidRule implements RateController {
  // The frames over which the account is settled: up to the first key frame after so many.
  private static final int HORIZON = 200;
  private static final int LINK_HORIZON = 48;
  private static final int SURVEY_FRAMES = 16;
  private static final double SURVEY_DRIFT = 0.4;
  // The last frames may depart so far from the base lambda of the last mini-GOP's first.
  private static final double MOST_FALL = 1.5;
  private static final double MOST_RISE = 2;
  // A frame is coded anew if its forecast was out by this share of the bits for the frames to come.
  private static final double SURPRISE = 0.06;
  // It may always be out by this share of all bits, up to half a frame.
  private static final double SLACK = 0.01;
  private static final int TRIALS = 6;
  // The share of a buffer's bits that one frame may be expected to take.
  private static final double BUFFER_SHARE = 0.7;

  private final Arena arena = Arena.ofShared();
  private final LambdaRange range;
  private final PyramidForecast forecast;
  private @Nullable FramePlan plan;
  private double base;
  private double steadyBase;
  private double offset;
  private double balance;
  private double bitrate;
  private double seconds;
  private int sinceSurvey;

  /** Creates the rule for one video. */
  public PyramidRule(VideoFormat format, RateHints hints) {
    range = hints.lambdaRange();
    forecast = new PyramidForecast(format, hints, arena);
    base = RateModel.shiftOf(hints.usualLambdas()) + 5;
  }

  @Override
  public boolean reorders() {
    return true;
  }

  @Override
  public Action plan(Observation now) {
    FramePlan next = now.schedule().plan(0);
    boolean first = plan == null;
    plan = next;
    // A target that cannot be reached must not wind the account up without end.
    double most = 2 * HORIZON * now.targetBitsPerFrame();
    balance = Math.clamp(balance + bitrate * (now.seconds() - seconds), -most, most);
    bitrate = now.bitrate();
    seconds = now.seconds();
    int frames = horizon(now);
    double budget = balance + bitrate * now.schedule().seconds(frames);

    boolean stale = first || ++sinceSurvey >= SURVEY_FRAMES || forecast.importance(next).isEmpty();
    for (int round = 0; next.layer() == 0 && stale && round < 4; round++) {
      forecast.survey(now, base);
      sinceSurvey = 0;
      double[][] curves = curves(now, frames);
      base = solve(now, own -> forecast.bits(curves[0], own), curves, budget);
      stale = Math.abs(base - forecast.surveyedAt()) > SURVEY_DRIFT;
    }
    Optional<Importance> importance = forecast.importance(next);
    offset = importance.map(Importance::offset).orElse(next.layer() == 0 ? 1.0 : 0.0);
    if (now.offsetSide() > 0 && next.referenced()) {
      importance.ifPresent(known -> now.setOffsets(known.map(now.offsetSide())));
    }
    return choose(now, curves(now, frames), budget);
  }

  @Override
  public void observe(Outcome outcome) {
    balance -= outcome.bits();
    if (!outcome.repeated()) {
      forecast.learn(
          Objects.requireNonNull(plan),
          Math.log(outcome.action().lambda()) - offset,
          outcome.bits());
    }
  }

  @Override
  public void close() {
    if (arena.scope().isAlive()) {
      arena.close();
    }
  }

  /**
   * Tries the frame, and solves again if it surprises. A trial that stands costs nothing. The
   * largest surprise is a still picture that gets a finer quantiser than its references had.
   */
  private Action choose(Observation now, double[][] curves, double budget) {
    boolean leads = now.schedule().plan(0).layer() == 0;
    double room =
        now.buffer().map(Observation.Buffer::fullnessBits).orElse(Double.POSITIVE_INFINITY);
    double slack = Math.min(now.targetBitsPerFrame() / 2, SLACK * (bitrate * seconds + budget));
    var bits = new TriedBits(own -> forecast.bits(curves[0], own));
    for (int trial = 1; ; trial++) {
      base = solve(now, bits::at, curves, budget);
      double wanted =
          leads ? base : Math.clamp(base, steadyBase - MOST_FALL, steadyBase + MOST_RISE);
      double own = bits.within(wanted, BUFFER_SHARE * Math.max(room, 1));
      steadyBase = leads ? own : steadyBase;
      var action = new Action(range.clamp(Math.exp(own + offset)), 1);
      own = Math.log(action.lambda()) - offset;
      double expected = bits.at(own);
      Optional<Outcome> outcome = now.trial(action);
      double taken = outcome.map(known -> (double) known.bits()).orElse(expected);
      double tolerance =
          Math.min(Math.max(SURPRISE * (budget - expected), slack), (1 - BUFFER_SHARE) * room);
      if (outcome.isEmpty() || !bits.add(own, taken) || Math.abs(taken - expected) < tolerance) {
        return action;
      }
      if (trial == TRIALS) {
        return new Action(range.clamp(Math.exp(bits.triedWithin(expected) + offset)), 1);
      }
    }
  }

  private static int horizon(Observation now) {
    int least = now.isLink() ? LINK_HORIZON : HORIZON;
    long remaining = now.remainingFrames().orElse(Long.MAX_VALUE);
    Schedule schedule = now.schedule();
    int frames = least;
    // It ends before a key frame, or else before a mini-GOP.
    while (frames < Math.min(remaining, 3L * least)
        && !schedule.isKey(frames)
        && (frames < 2 * least || schedule.plan(frames).layer() > 0)) {
      frames++;
    }
    return (int) (remaining < frames + least / 2 ? remaining : frames);
  }

  private double[][] curves(Observation now, int frames) {
    return IntStream.range(0, frames)
        .mapToObj(ahead -> forecast.curve(now.schedule().plan(ahead)))
        .toArray(double[][]::new);
  }

  /** Takes the first frame's bits apart from the curves, as trials may have told more of them. */
  private double solve(
      Observation now, DoubleUnaryOperator first, double[][] curves, double budget) {
    double low = Math.log(range.min()) - 4;
    double high = Math.log(range.max());
    while (high - low > 0.004) {
      double middle = (low + high) / 2;
      if (total(now, first, curves, middle) > budget) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return low;
  }

  /** Plays the frames through the buffer, which cuts down those that would not fit. */
  private double total(
      Observation now, DoubleUnaryOperator first, double[][] curves, double atBase) {
    double infinite = Double.POSITIVE_INFINITY;
    Observation.Buffer buffer = now.buffer().orElse(new Observation.Buffer(infinite, infinite, 0));
    double fullness = buffer.fullnessBits();
    double sum = 0;
    for (int ahead = 0; ahead < curves.length; ahead++) {
      double wanted =
          ahead == 0 ? first.applyAsDouble(atBase) : forecast.bits(curves[ahead], atBase);
      double taken = Math.min(wanted, BUFFER_SHARE * fullness);
      fullness = Math.min(fullness - taken + buffer.refillBitsPerFrame(), buffer.sizeBits());
      // What is cut counts a little, or a buffer that binds would raise the base without end.
      sum += taken + 0.02 * (wanted - taken);
    }
    return sum;
  }
}
