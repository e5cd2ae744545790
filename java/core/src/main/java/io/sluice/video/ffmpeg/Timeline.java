package io.sluice.video.ffmpeg;

/**
 * Turns a container's timestamps into the times at which a player shows the frames. The first is
 * shown at once. Where the clock restarts or jumps, the next frame follows the last without a
 * pause.
 */
final class Timeline {
  private static final double TICK_SECONDS = 1e-5;

  private final double step;
  private final double longestHold;
  private double last = Double.NaN;
  private double offset = Double.NaN;
  private double offsetOnTrial = Double.NaN;
  private int breaks;

  /**
   * Starts at time 0.
   *
   * @param step the usual seconds between frames
   * @param longestHold in seconds; a longer gap is a jump of the clock
   */
  Timeline(double step, double longestHold) {
    this.step = step;
    this.longestHold = Math.max(longestHold, 3 * step);
  }

  /** Returns the time of the next frame, whose timestamp may be NaN. Both are in seconds. */
  double place(double stamp) {
    double time;
    if (follows(stamp + offset)) {
      time = stamp + offset;
      offsetOnTrial = Double.NaN;
    } else if (follows(stamp + offsetOnTrial)) {
      // One stray timestamp is a glitch. Two that agree are a new clock.
      breaks += Double.isNaN(offset) ? 0 : 1;
      offset = offsetOnTrial;
      offsetOnTrial = Double.NaN;
      time = stamp + offset;
    } else {
      time = Double.isNaN(last) ? 0 : last + step;
      offsetOnTrial = Double.isNaN(stamp) ? offsetOnTrial : time - stamp;
    }
    last = time;
    return time;
  }

  /** Returns how often the clock has restarted or jumped. */
  int breaks() {
    return breaks;
  }

  private boolean follows(double time) {
    return time > last + TICK_SECONDS && time <= last + longestHold;
  }
}
