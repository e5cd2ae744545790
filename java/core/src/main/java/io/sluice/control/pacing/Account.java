package io.sluice.control.pacing;

import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.Schedule;
import io.sluice.control.rule.Budget;

/**
 * The bits that the frames up to the next deadline may spend. The deadline may be missed a little,
 * where meeting it would move the base lambda from where it has been.
 */
final class Account {
  // A video of unknown length is settled at the first key frame after so many seconds.
  private static final double OPEN_SECONDS = 7;
  private static final double LINK_SECONDS = 1.6;
  // The share of the bits so far by which a deadline is missed for each unit that the base lambda
  // would have to move, up to so many frames and so many units.
  private static final double SLACK = 0.011;
  private static final double MOST_SLACK_FRAMES = 3;
  private static final double MOST_UNITS = 2;
  private static final double LINK_SLACK_FRAMES = 1;
  private static final double STEADY_SECONDS = 0.8;
  // It lags no further behind a falling one.
  private static final double MOST_LAG = 0.8;
  // In a video's last seconds, the base lambda falls no further than this below the steady one.
  private static final double CLOSING_SECONDS = 0.35;
  private static final double MOST_FALL = 1.4;

  private final Budget budget;
  private final Link link;
  private Budget.Window window = new Budget.Window(1, 0, false, false);
  private double target;
  private double savable;
  private double slack;
  private double tolerance;
  private boolean closing;
  private double steady = Double.NaN;
  private double steadyFrames;
  private double interval;

  Account(double frameRate) {
    budget = new Budget(frameRate);
    link = new Link(frameRate);
  }

  /** Opens the window that starts with the observed frame, and returns its frames. */
  int open(Observation now) {
    target = now.targetBitsPerFrame();
    interval = target / now.bitrate();
    if (now.isLink()) {
      budget.forgo(now, link.savings(target));
    }
    window =
        now.isLink() && !now.schedule().reorders()
            ? budget.open(now)
            : budget.open(now, horizon(now));
    savable =
        now.isLink() && !window.strict()
            ? link.savings(target) - budget.balance()
            : Double.POSITIVE_INFINITY;
    steadyFrames = window.retargeted() ? 0 : steadyFrames;
    double granted = now.bitrate() * now.seconds();
    // A deadline that nobody checks may always be missed by the most.
    double share = now.isLink() && !window.strict() ? Double.MAX_VALUE : SLACK * granted;
    slack =
        Math.min(
            share,
            (now.isLink() && window.strict() ? LINK_SLACK_FRAMES : MOST_SLACK_FRAMES) * target);
    tolerance = Math.min(target / 2, 0.01 * (granted + window.bits()));
    closing =
        now.seconds() > 2 * CLOSING_SECONDS
            && (double) now.remainingFrames().orElse(Long.MAX_VALUE) * interval < CLOSING_SECONDS;
    return window.frames();
  }

  /** Returns the most that the next frames may take together on a link, as {@link Solve} has it. */
  double[] bursts() {
    return link.bursts(target);
  }

  /**
   * Returns the base lambda at which a demand meets the window's deadline, as far as that is
   * permitted.
   */
  double solve(Solve solve, Demand demand) {
    return solve.permitted(
        demand, solve.meeting(demand, this::allowed, target, savable), target - savable);
  }

  private double allowed(double base) {
    double fall = steadyFrames == 0 ? 0 : steady - base;
    return closing && fall > MOST_FALL
        ? Double.POSITIVE_INFINITY
        : window.bits() + slack * Math.clamp(fall, -MOST_UNITS / 2, MOST_UNITS);
  }

  /**
   * Tells whether a frame may take other bits than expected without harm to those after it, and
   * with no savings lost.
   */
  boolean tolerates(double expected, double taken) {
    return Math.abs(taken - expected) < Math.max(0.06 * (window.bits() - expected), tolerance)
        && Math.min(expected, target) - taken < Math.max(savable, target / 2);
  }

  /** Books a frame. One that took next to nothing says little of the base lambda. */
  void spend(Outcome outcome, double base) {
    double bits = (double) outcome.bits();
    budget.spend(outcome.bits(), outcome.type() == FrameType.INTRA);
    link.spend(bits, target);
    double weight = Math.min(bits / target, 1);
    steadyFrames = Math.min(steadyFrames + weight, Math.max(STEADY_SECONDS / interval, 4));
    if (!closing) {
      steady = steadyFrames <= weight ? base : steady + weight / steadyFrames * (base - steady);
      steady = Math.min(steady, base + MOST_LAG);
    }
  }

  /** Returns the frames to the end, or else to a key frame or a mini-GOP far enough ahead. */
  private int horizon(Observation now) {
    long remaining = now.remainingFrames().orElse(Long.MAX_VALUE);
    if (!now.isLink() && remaining <= Integer.MAX_VALUE) {
      return (int) remaining;
    }
    int least =
        Math.clamp(Math.round((now.isLink() ? LINK_SECONDS : OPEN_SECONDS) / interval), 48, 250);
    Schedule schedule = now.schedule();
    int frames = least;
    while (frames < Math.min(remaining, 3L * least)
        && !schedule.isKey(frames)
        && (frames < 2 * least || schedule.plan(frames).layer() > 0)) {
      frames++;
    }
    return (int) (remaining < frames + least / 2 ? remaining : frames);
  }
}
