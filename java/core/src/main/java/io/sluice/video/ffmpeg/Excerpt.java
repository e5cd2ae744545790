package io.sluice.video.ffmpeg;

import io.sluice.video.FrameClock;
import io.sluice.video.ReadOptions;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** The frames of a file that some options ask for, foreseen from its packets' timestamps. */
final class Excerpt {
  /** A frame that is due so near to the end is not a part. */
  static final long ROUNDING_MICROS = 600;

  private static final double MARGIN_SECONDS = 2;

  private final ContainerClock clock;
  private final ReadOptions options;
  private final int all;
  private final int first;
  private final int end;
  private final long endMicros;
  private final boolean stamped;

  /**
   * Works them out.
   *
   * @param lastSeconds how long the file's last frame lasts, or NaN
   * @param zero the timestamp at which the file starts, or NaN for the first frame's
   */
  Excerpt(double[] stamps, double lastSeconds, Timing timing, double zero, ReadOptions options) {
    this.options = options;
    clock = new ContainerClock(timing, zero);
    long[] times = Arrays.stream(stamps).mapToLong(clock::place).toArray();
    all = times.length;
    stamped =
        timing.heedsStamps()
            && clock.notice().isEmpty()
            && Arrays.stream(stamps).allMatch(Double::isFinite);
    long start = options.startMicros();
    int shown =
        start == 0
            ? 0
            : (int)
                Math.max(
                    Arrays.stream(times)
                            .filter(time -> time <= start + timing.halfFrameMicros())
                            .count()
                        - 1,
                    0);
    long origin =
        start > 0 && all > 0 && Math.abs(times[shown] - start) <= timing.halfFrameMicros()
            ? times[shown]
            : start;
    long limit = origin + Math.min(options.durationMicros(), Long.MAX_VALUE - origin);
    first = (int) Math.min(shown + Math.min(options.firstFrame(), all), all);
    long within =
        Math.max(
            Arrays.stream(times).filter(time -> time < limit - ROUNDING_MICROS).count(),
            Math.min(first + 1, all));
    end = (int) Math.min(within, first + Math.min(options.maxFrames(), all));
    boolean holds =
        timing.heedsStamps()
            && lastSeconds <= timing.longestHold()
            && lastSeconds > 1.5 / timing.frameRate().value();
    long last =
        all == 0
            ? 0
            : times[all - 1]
                + (holds
                    ? Math.round(1e6 * lastSeconds)
                    : FrameClock.micros(1, timing.frameRate()));
    endMicros = end < all ? times[end] : last;
  }

  long first() {
    return first;
  }

  long frames() {
    return (long) end - first;
  }

  /** Returns when its last frame ends. */
  long endMicros() {
    return endMicros;
  }

  /** Returns the timestamp at which the file starts. */
  double zero() {
    return clock.zero();
  }

  boolean reachesEnd() {
    return end == all;
  }

  /** Returns no fewer packets than lead up to its end. */
  long packets() {
    return reachesEnd() ? Long.MAX_VALUE : 2L * end + 32;
  }

  /** Tells whether a timestamp names one place in the file. */
  boolean canSeek() {
    return stamped;
  }

  /** Returns the options by which ffmpeg starts at a key frame before it. */
  List<String> seekOptions() {
    return options.startMicros() == 0
        ? List.of()
        : List.of(
            "-noaccurate_seek",
            "-seek_timestamp",
            "1",
            "-ss",
            seconds(zero() + (double) options.startMicros() / 1e6));
  }

  /** Returns the options by which ffmpeg stops soon after it. A subtitle may begin long before. */
  List<String> trackOptions() {
    return reachesEnd()
        ? List.of()
        : List.of("-t", seconds((double) endMicros / 1e6 + MARGIN_SECONDS));
  }

  private static String seconds(double value) {
    return String.format(Locale.ROOT, "%.6f", value);
  }
}
