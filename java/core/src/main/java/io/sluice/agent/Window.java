package io.sluice.agent;

/**
 * The frames that share one budget: a GOP, or an equal part of a long one. What they leave, or
 * overspend, goes to the windows after them.
 */
public final class Window {
  // As a share of a window's grant: the most that it repays or inherits.
  private static final double MOST_CARRIED = 0.5;
  // A target out of reach must not wind the account up without end.
  private static final double MOST_OWED_FRAMES = 100;
  // About the share of a GOP's bits that its intra frame takes.
  private static final double INTRA_SHARE = 0.25;

  private final int mostFrames;
  private int framesLeft;
  private long framesToIntra;
  private boolean intra;
  private double target;
  private double balance;
  private double deferred;

  /** Opens an account whose windows have at most so many frames. */
  public Window(int mostFrames) {
    this.mostFrames = mostFrames;
  }

  /** Returns the frames from the one that is being planned to the window's last. */
  public int framesLeft() {
    return framesLeft;
  }

  /** Returns the paper's R_rem: what those frames may spend. */
  public double remainingBits() {
    return balance - deferred + framesLeft * target;
  }

  /**
   * Moves on to a frame, and opens a window if one is due.
   *
   * @param remaining the video's frames from this one on, or any huge number
   */
  public void enter(double targetBits, int gopPosition, int gopLength, long remaining) {
    target = targetBits;
    intra = gopPosition == 0;
    if (framesLeft > 0 && !intra) {
      return;
    }
    framesToIntra = Math.clamp(gopLength - gopPosition, 1, remaining);
    framesLeft = (int) Math.ceilDiv(framesToIntra, Math.ceilDiv(framesToIntra, mostFrames));
    // A last GOP that is cut short cannot pay for its own intra frame.
    long tail = remaining - framesToIntra;
    double reserve =
        tail > 0 ? INTRA_SHARE * Math.max(0, Math.min(gopLength, mostFrames) - tail) * target : 0;
    balance = Math.clamp(balance, -MOST_OWED_FRAMES * target, MOST_OWED_FRAMES * target);
    double share = (balance - reserve) * framesLeft / framesToIntra;
    double most = MOST_CARRIED * target;
    deferred = balance - Math.clamp(share, -most * framesLeft, most * mostFrames);
  }

  /** Books the frame. An intra frame is paid for by its whole GOP. */
  public void spend(long bits) {
    balance += target - bits;
    if (intra) {
      deferred += (target - bits) * (framesToIntra - framesLeft) / framesToIntra;
    }
    framesLeft--;
  }
}
