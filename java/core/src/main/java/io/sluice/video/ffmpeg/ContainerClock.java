package io.sluice.video.ffmpeg;

import java.util.NavigableMap;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;

/**
 * Turns a container's timestamps into the times at which a player shows the frames. Where the clock
 * restarts or jumps, the next frame follows the last without a pause.
 */
final class ContainerClock {
  private static final double TICK_SECONDS = 1e-5;
  // Two timestamps that were each rounded to a millisecond.
  private static final double ROUNDING_SECONDS = 0.00101;
  // The sound of a recording that was joined on may begin so long before its video.
  private static final double LEAD_SECONDS = 5;

  private final Timing timing;
  private final double longestHold;
  // From each clock's first timestamp to what is added to its timestamps.
  private final NavigableMap<Double, Double> offsets = new ConcurrentSkipListMap<>();
  private double zero;
  private double first = Double.NaN;
  private double last = Double.NaN;
  private double offset = Double.NaN;
  private double offsetOnTrial = Double.NaN;
  private long frames;
  private int breaks;

  /**
   * Starts at time 0.
   *
   * @param zero the timestamp of that time, or NaN for the first frame's
   */
  ContainerClock(Timing timing, double zero) {
    this.timing = timing;
    this.zero = zero;
    longestHold = Math.max(timing.longestHold(), 3 * timing.step());
  }

  /** Returns the time of the next frame, in microseconds. Its timestamp is in seconds, or NaN. */
  long place(double stamp) {
    if (frames == 0) {
      zero =
          stamp - zero >= 0 && stamp - zero < Timing.LONGEST_SECONDS
              ? zero
              : Double.isNaN(stamp) ? 0 : stamp;
      offset = -zero;
      offsets.put(Double.NEGATIVE_INFINITY, offset);
      first = Double.isNaN(stamp) ? 0 : stamp + offset;
      last = first;
    } else {
      last = timing.heedsStamps() ? follow(stamp) : last + timing.step();
    }
    double steady = first + (double) frames++ / timing.frameRate().value();
    return Math.round(1e6 * (Math.abs(last - steady) <= ROUNDING_SECONDS ? steady : last));
  }

  /** Returns the time of another track's timestamp. Any thread may ask, after the first frame. */
  long microsOf(double stamp) {
    return Math.round(1e6 * (stamp + offsets.floorEntry(stamp + LEAD_SECONDS).getValue()));
  }

  /** Returns the timestamp of time 0, after the first frame. */
  double zero() {
    return zero;
  }

  /** Says how often the clock has restarted or jumped, if it has. */
  Optional<String> notice() {
    return Optional.of(
            "its clock restarts or jumps "
                + (breaks == 1 ? "once" : breaks + " times")
                + "; the frames follow on without a pause")
        .filter(_ -> breaks > 0);
  }

  private double follow(double stamp) {
    double trial = offsetOnTrial;
    offsetOnTrial = Double.NaN;
    if (follows(stamp + offset)) {
      return stamp + offset;
    }
    if (follows(stamp + trial)) {
      // One stray timestamp is a glitch. Two that agree are a new clock.
      breaks++;
      offset = trial;
      offsets.put(stamp, offset);
      return stamp + offset;
    }
    offsetOnTrial = Double.isNaN(stamp) ? trial : last + timing.step() - stamp;
    return last + timing.step();
  }

  private boolean follows(double time) {
    return time > last + TICK_SECONDS && time <= last + longestHold;
  }
}
