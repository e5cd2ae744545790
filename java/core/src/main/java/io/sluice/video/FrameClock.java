package io.sluice.video;

import java.time.Duration;
import java.util.Optional;

/**
 * Gives a video's frames their times, in microseconds. A frame with no time of its own follows the
 * last by one frame interval. So does one whose clock has started again.
 */
public final class FrameClock {
  // A time that goes back by less than this is a stumble of the clock, and not a new start.
  private static final long STUMBLE_MICROS = 100_000;
  // Containers round times to milliseconds.
  private static final long ROUNDING_MICROS = 501;

  private final Ratio frameRate;
  // The last frame that had a time, and the frames that have been placed since, that one included.
  private long anchor;
  private long placed;
  private long offset;

  /** Starts at time 0. */
  public FrameClock(Ratio frameRate) {
    this.frameRate = frameRate;
  }

  /** Returns how long so many frames last at a rate. */
  public static long micros(long frames, Ratio frameRate) {
    return Math.round(1e6 * frames * frameRate.denominator() / frameRate.numerator());
  }

  /** Returns the time that so many frames took in seconds, unrounded if they kept to the rate. */
  public static double seconds(long micros, long frames, Ratio frameRate) {
    return Math.abs(micros - micros(frames, frameRate)) <= 2
        ? (double) frames / frameRate.value()
        : (double) micros / 1e6;
  }

  /** Converts a time to microseconds. */
  public static long micros(Duration time) {
    return Math.round(time.toNanosPart() / 1e3) + Math.multiplyExact(time.toSeconds(), 1_000_000L);
  }

  /** Converts microseconds to a time. */
  public static Duration duration(long micros) {
    return Duration.ofSeconds(micros / 1_000_000, micros % 1_000_000 * 1000);
  }

  /** Returns the time that a frame with none would get next. */
  public long due() {
    return anchor + micros(placed, frameRate);
  }

  /** Returns the next frame's time, which is later than the last one's. */
  public long place(Optional<Duration> given) {
    long due = due();
    long time = given.isPresent() ? micros(given.get()) + offset : due;
    long last = anchor + micros(placed - 1, frameRate);
    if (placed > 0 && time <= last - STUMBLE_MICROS) {
      offset += due - time;
      time = due;
    } else if (placed > 0 && time <= last) {
      time = Math.min(last + 1000, due);
    }
    if (Math.abs(time - due) <= ROUNDING_MICROS) {
      placed++;
      return due;
    }
    anchor = time;
    placed = 1;
    return time;
  }
}
