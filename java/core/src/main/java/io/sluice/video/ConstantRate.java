package io.sluice.video;

import java.util.Locale;
import java.util.Optional;

/** Fits frames, one by one, to a constant rate, and counts what that takes. */
final class ConstantRate {
  // Under one frame, so that a single lost frame is made up; over a half, so jitter costs none.
  private static final double SLACK = 0.75;
  // A few forged bytes must not fill a disk.
  private static final double LONGEST_HOLD_SECONDS = 3600;

  private final double rate;
  private long originMicros;
  private long frames;
  private long repeated;
  private long dropped;

  ConstantRate(Ratio frameRate) {
    rate = frameRate.value();
  }

  /**
   * Returns how often the frame before this one is repeated first, or -1 if this comes too soon.
   */
  long next(long micros) {
    long late = hold(micros);
    dropped += late < 0 ? 1 : 0;
    frames += late < 0 ? 0 : 1;
    return Math.max(late, -1);
  }

  /**
   * Returns how often the last frame is repeated if it lasts until this time; below 0 if too few.
   */
  long hold(long micros) {
    double exact = (double) (micros - originMicros) * rate / 1e6 - (double) frames;
    if (frames == 0 || exact > LONGEST_HOLD_SECONDS * rate + 1) {
      originMicros = micros - Math.round(1e6 * (double) frames / rate);
      return 0;
    }
    long late = Math.abs(exact) <= SLACK ? 0 : Math.round(exact);
    repeated += Math.max(late, 0);
    frames += Math.max(late, 0);
    return late;
  }

  /** Returns the time that the last frame was given. */
  long lastMicros() {
    return originMicros + Math.round(1e6 * (double) (frames - 1) / rate);
  }

  /** Says what was done to keep time, if anything was. */
  Optional<String> notice() {
    return Optional.of(
            String.format(
                Locale.ROOT,
                "it has one frame rate: to keep time at %.2f frames/s, %d %s repeated and %d dropped; .mkv and .mp4 keep each frame's time",
                rate,
                repeated,
                repeated == 1 ? "frame is" : "frames are",
                dropped))
        .filter(_ -> repeated + dropped > 0);
  }
}
