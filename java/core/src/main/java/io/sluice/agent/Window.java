package io.sluice.agent;

import io.sluice.control.Observation;

/** The frames that share one budget. What they leave, or overspend, goes to the next window. */
public final class Window {
  // Of a window's own grant. A target out of reach must not wind the account up without end.
  private static final double MOST_CARRIED = 0.5;

  private final int usualFrames;
  private int framesLeft;
  private double balance;
  private double target;

  Window(int usualFrames) {
    this.usualFrames = usualFrames;
  }

  /** Returns the frames from the one that is being planned to the window's last. */
  public int framesLeft() {
    return framesLeft;
  }

  /** Returns the paper's R_rem: what those frames may spend. */
  public double remainingBits() {
    return balance + framesLeft * target;
  }

  void enter(Observation now) {
    target = now.targetBitsPerFrame();
    if (framesLeft == 0) {
      // A video's last few frames could not make up for much, so they join the window before.
      long remaining = now.remainingFrames().orElse(Long.MAX_VALUE);
      framesLeft =
          2 * Math.min(remaining, Integer.MAX_VALUE) < 3L * usualFrames
              ? (int) remaining
              : usualFrames;
      double most = MOST_CARRIED * framesLeft * target;
      balance = Math.clamp(balance, -most, most);
    }
  }

  void spend(long bits) {
    balance += target - bits;
    framesLeft--;
  }
}
