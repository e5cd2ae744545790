package io.sluice.video.ffmpeg;

import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The constant rate that a container's frames are given, and how closely they must keep to it.
 *
 * @param frameRate the constant rate
 * @param slack how many frames early or late one may be, before another is dropped or repeated
 * @param step the usual seconds between the container's frames
 * @param longestHold in seconds; a longer gap is a jump of the clock
 */
record Timing(Ratio frameRate, double slack, double step, double longestHold) {
  /** Under one frame, so that a single lost frame is made up; over a half, so jitter costs none. */
  private static final double SLACK = 0.75;

  private static final double ON_TIME_FRAMES = 0.25;
  private static final double UNNOTICED_SECONDS = 0.1;
  private static final double MAX_USUAL_RATE = 60.5;
  private static final double MAX_RATE = 240;

  /** Keeps each frame once, whatever its timestamp. */
  static Timing eachOnce(Ratio rate) {
    return new Timing(rate, Double.POSITIVE_INFINITY, 1 / rate.value(), Double.POSITIVE_INFINITY);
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
    return new Timing(rate, SLACK, 1 / rate.value(), longestHold);
  }

  /**
   * Chooses the rate for frames whose timestamps are all known.
   *
   * @param stamps in seconds, in the order of showing
   */
  static Timing fit(
      double[] stamps,
      Optional<Ratio> nominal,
      Optional<Ratio> average,
      double longestHold,
      Consumer<String> notices) {
    double[] gaps =
        IntStream.range(1, stamps.length)
            .mapToDouble(i -> stamps[i] - stamps[i - 1])
            .filter(gap -> gap > 0)
            .sorted()
            .toArray();
    if (gaps.length == 0) {
      return eachOnce(average.or(() -> nominal).orElse(ReadOptions.ASSUMED_FRAME_RATE));
    }
    double step = gaps[(gaps.length - 1) / 2];
    double[] times = Arrays.stream(stamps).map(new Timeline(step, longestHold)::place).toArray();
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
      return new Timing(steady.get(), SLACK, step, longestHold);
    }
    // The fastest rate that the video keeps up for long, so that few frames are dropped.
    double fast = Math.min(1 / gaps[gaps.length / 10], MAX_RATE);
    var usual =
        nominal.filter(
            r -> r.value() > 0.9 * fast && r.value() < Math.max(1.1 * fast, MAX_USUAL_RATE));
    if (usual.isPresent() && isOnGrid(times, usual.get()) && usual.get().value() < 1.1 * fast) {
      return new Timing(usual.get(), SLACK, step, longestHold);
    }
    if (drift(times, mean) <= Math.min(1, UNNOTICED_SECONDS * mean.value())) {
      notices.accept(
          String.format(
              Locale.ROOT,
              "its frame rate is variable: every frame is kept, at %.2f frames/s",
              mean.value()));
      return new Timing(mean, 1.5, step, longestHold);
    }
    var rate = usual.orElse(rounded(fast * Math.ceil(1 / (fast * UNNOTICED_SECONDS) - 0.01)));
    return new Timing(rate, SLACK, step, longestHold);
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
