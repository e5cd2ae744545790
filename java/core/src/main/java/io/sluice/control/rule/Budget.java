package io.sluice.control.rule;

import io.sluice.control.Observation;

/** Keeps the account of bits, and says by which frame it has to be settled. */
public final class Budget {
  /** The most frames in a window. */
  public static final int MAX_FRAMES = 160;

  private static final int FIRST_SPAN = 32;
  private static final int LONG_SPAN = 128;
  private static final double NOTABLE_CHANGE = 0.2;
  private static final double SLIGHT_CHANGE = 0.01;
  private static final int MIN_RHYTHM = 8;
  private static final double ROUNDING = 1e-3;

  private final int framesPerSecond;
  private double target = Double.NaN;
  private double bitrate = Double.NaN;
  private double seconds;
  private double balance;
  private double deferred;
  private double granted;
  private double intraExcess;
  private long changeDeadline;
  private long beatDeadline;
  private long lastChange;
  private long lastHeld;
  private long deadline;

  /**
   * The frames from now to a deadline, and what they may spend together.
   *
   * @param frames at least one
   * @param bits may be below zero, after overspending
   * @param strict whether the rate is judged at the deadline, or the video merely goes on
   * @param retargeted whether the target has just changed by much
   */
  public record Window(int frames, double bits, boolean strict, boolean retargeted) {}

  /** Opens an account for a video of this frame rate. */
  public Budget(double framesPerSecond) {
    this.framesPerSecond = Math.clamp(Math.round(framesPerSecond), 4, MAX_FRAMES);
  }

  /** Returns the bits saved so far, or below zero those owed. */
  public double balance() {
    return balance;
  }

  /**
   * Returns the window of so many frames, which may spend all that has been saved. Call this or
   * {@link #open(Observation)} once a frame.
   */
  public Window open(Observation now, int frames) {
    book(now);
    // An unreachable target must not wind the account up without end.
    double limit = now.remainingFrames().isPresent() ? Double.MAX_VALUE : 2.0 * frames * target;
    balance = Math.clamp(balance, -limit, limit);
    return new Window(frames, balance + bitrate * now.schedule().seconds(frames), false, false);
  }

  /** Returns the window that starts with the observed frame, up to a deadline of its own choice. */
  public Window open(Observation now) {
    double change = Math.abs(Math.log(now.bitrate() / bitrate));
    book(now);
    long remaining = now.remainingFrames().orElse(Long.MAX_VALUE);
    boolean retargeted = change > NOTABLE_CHANGE;
    long held = now.index() - lastChange;
    // A change that falls inside a frame shows in two, and is one change.
    if (change > SLIGHT_CHANGE && held > 1) {
      long expected = lastChange == 0 ? held : lastHeld;
      // Targets that come in a rhythm are each met by the time that the next is due.
      boolean rhythmic =
          held >= MIN_RHYTHM && held < framesPerSecond && Math.abs(held - expected) <= 1;
      beatDeadline = rhythmic ? now.index() + held : 0;
      retargeted |= rhythmic;
      lastChange = now.index();
      lastHeld = held;
    }
    if (retargeted) {
      // The next second belongs to the new target, so most of the old account has to wait.
      changeDeadline = now.index() + framesPerSecond;
      deferred += balance;
      balance = 0;
      release(0.03 * framesPerSecond * target);
    }
    // An unreachable target must not wind the account up without end.
    double limit = MAX_FRAMES * target;
    balance = Math.clamp(balance, -limit, limit);
    deferred = Math.clamp(deferred, -limit, limit);

    if (now.index() < changeDeadline) {
      long due = now.index() < beatDeadline ? beatDeadline : changeDeadline;
      long frames = Math.min(due - now.index(), remaining);
      return window(now, frames, 0, true, retargeted);
    }
    if (remaining <= MAX_FRAMES) {
      release(0.3 * remaining * target);
      return window(now, remaining, 0, true, false);
    }
    release(0.15 * target);
    if (now.remainingFrames().isPresent()) {
      return window(now, toGopBoundary(now, LONG_SPAN), 0, false, false);
    }
    // The video may stop at any frame. The longer it has run, the less a debt weighs in its rate.
    if (now.index() >= deadline) {
      int span = Math.clamp(now.index() / 4, FIRST_SPAN, LONG_SPAN);
      deadline = now.index() + toGopBoundary(now, span);
    }
    double reserve = Math.min(0.005 * granted, intraExcess / 2);
    return window(now, deadline - now.index(), reserve, false, false);
  }

  /**
   * Gives up the savings beyond so many bits, before the observed frame. The second after a change
   * keeps its own, as an intra frame may be due at its end.
   */
  public void forgo(Observation now, double mostSaved) {
    balance = now.index() < changeDeadline ? balance : Math.min(balance, mostSaved);
    deferred = Math.min(deferred, mostSaved);
  }

  /** Books a frame. */
  public void spend(long bits, boolean intra) {
    granted += target;
    balance += target - bits;
    if (intra) {
      intraExcess = Math.max(0, bits - target);
    }
  }

  private void book(Observation now) {
    // The last frame was granted the usual interval's bits, and only now is its own interval known.
    double earned = bitrate * (now.seconds() - seconds) - target;
    if (Math.abs(earned) > ROUNDING * target) {
      balance += earned;
      granted += earned;
    }
    bitrate = now.bitrate();
    seconds = now.seconds();
    target = now.targetBitsPerFrame();
  }

  private void release(double most) {
    double released = Math.clamp(deferred, -most, most);
    deferred -= released;
    balance += released;
  }

  private Window window(
      Observation now, long length, double reserve, boolean strict, boolean retargeted) {
    int frames = (int) Math.max(1, length);
    // Savings, as from a black leader, are spent over time and never in a burst.
    double most = (1.6 * frames + 32) * target;
    double bits = Math.min(bitrate * now.schedule().seconds(frames) + balance - reserve, most);
    if (now.buffer().isPresent()) {
      Observation.Buffer buffer = now.buffer().get();
      double arriving = frames * buffer.refillBitsPerFrame();
      bits = Math.min(bits, buffer.fullnessBits() + arriving - 0.4 * buffer.sizeBits());
    }
    return new Window(frames, bits, strict, retargeted);
  }

  /** Shortens a span to end before an intra frame, where one lies in its second half. */
  private static long toGopBoundary(Observation now, int span) {
    long aligned = (long) span - now.schedule().gopPosition(span);
    return aligned >= span / 2 ? aligned : span;
  }
}
