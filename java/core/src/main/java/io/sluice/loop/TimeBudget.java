package io.sluice.loop;

import java.time.Duration;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** Gives each frame the time that keeps a real-time encoder level with its source. */
final class TimeBudget {
  // In frame intervals. The margin is for frames that overrun, and for the caller's own work.
  private static final double SHARE = 0.85;
  private static final double INTRA_SHARE = 1.2;
  private static final double UTMOST_SHARE = 1.6;
  private static final double LONGEST_CHORE = 0.25;

  private static final double WARNING_LAG_NANOS = 0.5e9;
  private static final double MAX_LAG_NANOS = 2e9;

  private final double intervalNanos;
  private final LongSupplier nanoTime;
  private final Consumer<String> warnings;
  private long frames;
  private long start;
  private long end;
  private double lagNanos;
  private double busyNanos;
  private boolean warned;

  TimeBudget(double frameRate, LongSupplier nanoTime, Consumer<String> warnings) {
    intervalNanos = 1e9 / frameRate;
    this.nanoTime = nanoTime;
    this.warnings = warnings;
  }

  void startFrame() {
    start = nanoTime.getAsLong();
    // A short gap since the last frame was the caller's work. A long one was a wait for the source.
    long gap = frames == 0 ? 0 : start - end;
    lagNanos = gap < LONGEST_CHORE * intervalNanos ? lagNanos + gap : Math.max(0, lagNanos - gap);
  }

  /** Returns the time left for this frame, which is never zero. */
  Duration remaining(boolean intra) {
    double allowed = (intra ? INTRA_SHARE : SHARE) * intervalNanos - lagNanos / 2;
    return Duration.ofNanos(Math.max(1, (long) allowed - (nanoTime.getAsLong() - start)));
  }

  /**
   * Returns the time left before quality has to give way, or zero for an encoder that is too slow
   * for its video anyway: its controller would only spend the bits again.
   */
  Duration utmost() {
    // Lag counts against it, or one long frame after another would add up.
    double allowed = Math.max(UTMOST_SHARE * intervalNanos - lagNanos, SHARE * intervalNanos);
    long left = (long) allowed - (nanoTime.getAsLong() - start);
    return lagNanos > WARNING_LAG_NANOS ? Duration.ZERO : Duration.ofNanos(Math.max(1, left));
  }

  void endFrame() {
    end = nanoTime.getAsLong();
    busyNanos += (end - start - busyNanos) / Math.min(++frames, 16);
    lagNanos = Math.clamp(lagNanos + (end - start) - intervalNanos, 0, MAX_LAG_NANOS);
    if (lagNanos > Math.max(WARNING_LAG_NANOS, 2 * intervalNanos) && !warned) {
      warned = true;
      warnings.accept(
          String.format(
              Locale.ROOT,
              "the encoder cannot keep up: by frame %d it is %.1f s behind, and a frame takes %.1f"
                  + " ms where there are %.1f; use a smaller picture, a lower rate or more cores",
              frames - 1,
              lagNanos / 1e9,
              busyNanos / 1e6,
              intervalNanos / 1e6));
    }
  }
}
