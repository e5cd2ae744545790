package io.sluice.video.ffmpeg;

import io.sluice.video.FrameClock;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The frame rate that stands for a container's frames. Each keeps its own time all the same, so
 * this is the rate that they get in a form that has only one.
 *
 * @param frameRate the rate
 * @param step the usual seconds between the container's frames
 * @param longestHold in seconds; a longer gap is a jump of the clock
 * @param heedsStamps false if the frames simply follow each other at the rate
 */
record Timing(Ratio frameRate, double step, double longestHold, boolean heedsStamps) {
  /** No video starts longer after its sound, nor lasts longer before a seek. */
  static final double LONGEST_SECONDS = 900_000;

  private static final double ON_TIME_FRAMES = 0.25;
  private static final double UNNOTICED_SECONDS = 0.1;
  private static final double MAX_USUAL_RATE = 60.5;
  private static final double MAX_RATE = 240;

  /** Keeps each frame once, whatever its timestamp. */
  static Timing eachOnce(Ratio rate) {
    return new Timing(rate, 1 / rate.value(), Double.POSITIVE_INFINITY, false);
  }

  /** Keeps time at the rate that a container states, for frames that cannot be seen beforehand. */
  static Timing stated(Optional<Ratio> nominal, Optional<Ratio> average, double longestHold) {
    // A nominal rate is the finest that any timestamp needs, which may be a clock's own.
    var rate =
        nominal
            .filter(r -> r.value() <= MAX_USUAL_RATE)
            .or(() -> average.filter(r -> r.value() <= MAX_RATE))
            .or(() -> nominal.filter(r -> r.value() <= MAX_RATE))
            .orElse(ReadOptions.ASSUMED_FRAME_RATE);
    return new Timing(rate, 1 / rate.value(), longestHold, true);
  }

  /**
   * Chooses the rate for frames whose timestamps are all known.
   *
   * @param stamps in seconds, in the order of showing
   */
  static Timing fit(
      double[] stamps, Optional<Ratio> nominal, Optional<Ratio> average, double longestHold) {
    double[] gaps =
        IntStream.range(1, stamps.length)
            .mapToDouble(i -> stamps[i] - stamps[i - 1])
            .filter(gap -> gap > 0)
            .sorted()
            .toArray();
    if (gaps.length == 0) {
      return stated(
          nominal.filter(_ -> stamps.length > 1).or(() -> average).or(() -> nominal),
          average,
          longestHold);
    }
    double step = gaps[(gaps.length - 1) / 2];
    var clock =
        new ContainerClock(new Timing(rounded(1 / step), step, longestHold, true), Double.NaN);
    double[] times =
        Arrays.stream(stamps).map(stamp -> (double) clock.place(stamp) / 1e6).toArray();
    var mean = rounded((times.length - 1) / times[times.length - 1]);
    var steady =
        Stream.of(nominal.stream(), average.stream(), Stream.of(mean))
            .flatMap(rates -> rates)
            .filter(rate -> drift(times, rate) < ON_TIME_FRAMES)
            .filter(rate -> drift(times, rate) < UNNOTICED_SECONDS * rate.value())
            // Any two frames are evenly spaced, even the two ends of a long hold.
            .filter(rate -> times.length > 2 || !rate.equals(mean) || nominal.isEmpty())
            .findFirst();
    if (steady.isPresent()) {
      return new Timing(steady.get(), step, longestHold, true);
    }
    // The fastest rate that the video keeps up for long, so that few frames are dropped.
    double fast = Math.min(1 / gaps[gaps.length / 10], MAX_RATE);
    var usual =
        nominal.filter(
            r -> r.value() > 0.9 * fast && r.value() < Math.max(1.1 * fast, MAX_USUAL_RATE));
    if (usual.isPresent() && isOnGrid(times, usual.get()) && usual.get().value() < 1.1 * fast) {
      return new Timing(usual.get(), step, longestHold, true);
    }
    if (drift(times, mean) <= Math.min(1, UNNOTICED_SECONDS * mean.value())) {
      return new Timing(mean, step, longestHold, true);
    }
    var rate = usual.orElse(rounded(fast * Math.ceil(1 / (fast * UNNOTICED_SECONDS) - 0.01)));
    return new Timing(rate, step, longestHold, true);
  }

  long halfFrameMicros() {
    return FrameClock.micros(1, frameRate) / 2;
  }

  /** Returns how many frames early or late the worst frame is, when shown at a constant rate. */
  private static double drift(double[] times, Ratio rate) {
    return IntStream.range(0, times.length)
        .mapToDouble(i -> Math.abs(times[i] * rate.value() - i))
        .max()
        .orElse(0);
  }

  /** Tells whether these are the times of a constant rate, less some. */
  private static boolean isOnGrid(double[] times, Ratio rate) {
    return Arrays.stream(times)
        .map(time -> time * rate.value())
        .allMatch(frame -> Math.abs(frame - Math.rint(frame)) < ON_TIME_FRAMES);
  }

  private static Ratio rounded(double rate) {
    return Ratio.parseFrameRate(String.format(Locale.ROOT, "%.3f", Math.clamp(rate, 0.001, 1e5)));
  }
}
