package io.sluice.video;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * How the frames of a container fall on the constant rate that a stream has.
 *
 * @param frameRate the constant rate
 * @param frames how many there will be
 * @param resampled whether frames must be repeated or dropped to stay in time
 */
record Timing(Ratio frameRate, long frames, boolean resampled) {
  private static final double MAX_RESAMPLED_RATE = 240;

  /** Reads the time of every packet, which takes no decoding. */
  static Timing of(Path path, Probe probe, ReadOptions options, Consumer<String> notices)
      throws IOException {
    var shown = DoubleStream.builder();
    long packets = 0;
    String complaint;
    try (var run =
            Probe.start(
                path,
                "-select_streams",
                probe.index(),
                "-show_entries",
                "packet=pts_time,flags",
                "-of",
                "csv");
        var lines =
            new BufferedReader(new InputStreamReader(run.output(), StandardCharsets.UTF_8))) {
      for (var line = lines.readLine(); line != null; line = lines.readLine()) {
        var cells = line.split(",", -1);
        if (cells.length >= 3 && cells[0].equals("packet")) {
          packets++;
          // D marks a packet that an edit list hides.
          if (!cells[2].contains("D")) {
            shown.add(cells[1].equals("N/A") ? Double.NaN : Double.parseDouble(cells[1]));
          }
        }
      }
      if (!run.succeeded()) {
        throw new BadVideoException("it is damaged (ffprobe: " + run.complaint() + ")");
      }
      complaint = run.complaint();
    }
    double[] seconds = shown.build().sorted().toArray();
    boolean cut =
        complaint.matches(".*(ended prematurely|partial file).*")
            || (!complaint.isEmpty() && packets < probe.promisedFrames());
    if (cut && options.endFrame() >= seconds.length) {
      int whole = Math.max(0, seconds.length - 1);
      throw new BadVideoException(
          "it is cut off near frame "
              + whole
              + " (ffprobe: "
              + complaint
              + ")"
              + BadVideoException.wayOut(whole));
    }
    if (options.frameRate().isPresent()) {
      return new Timing(options.frameRate().get(), seconds.length, false);
    }
    return fit(seconds, probe.nominalRate(), probe.averageRate(), notices);
  }

  /** Chooses a constant rate for frames at these times, in rising order with unknown ones last. */
  static Timing fit(
      double[] seconds,
      Optional<Ratio> nominal,
      Optional<Ratio> average,
      Consumer<String> notices) {
    int count = seconds.length;
    double span = count < 2 ? 0 : seconds[count - 1] - seconds[0];
    if (!(span > 0)) {
      return new Timing(average.or(() -> nominal).orElse(Sources.ASSUMED_FRAME_RATE), count, false);
    }
    var stated =
        Stream.concat(nominal.stream(), average.stream())
            .filter(rate -> drift(seconds, rate) < 0.25)
            .findFirst();
    if (stated.isPresent()) {
      return new Timing(stated.get(), count, false);
    }
    var mean = rounded((count - 1) / span);
    if (drift(seconds, mean) <= 1) {
      notices.accept("its frame rate is variable: every frame is kept, at " + shown(mean));
      return new Timing(mean, count, false);
    }
    double[] gaps = new double[count - 1];
    Arrays.setAll(gaps, i -> seconds[i + 1] - seconds[i]);
    Arrays.sort(gaps);
    // The fastest rate that the video keeps up for long, so that few frames are dropped.
    double fast = Math.min(1 / gaps[gaps.length / 10], MAX_RESAMPLED_RATE);
    var rate = nominal.filter(r -> Math.abs(r.value() / fast - 1) < 0.1).orElse(rounded(fast));
    notices.accept(
        "its frame rate is variable: frames are repeated or dropped to keep time at "
            + shown(rate)
            + " (--fps keeps each once)");
    return new Timing(rate, Math.round(span * rate.value()) + 1, true);
  }

  /** Returns how many frames early or late the worst frame is, when shown at a constant rate. */
  private static double drift(double[] seconds, Ratio rate) {
    double worst = 0;
    for (int i = 0; i < seconds.length; i++) {
      worst = Math.max(worst, Math.abs((seconds[i] - seconds[0]) * rate.value() - i));
    }
    return worst;
  }

  private static Ratio rounded(double rate) {
    return Ratio.parseFrameRate(String.format(Locale.ROOT, "%.3f", Math.clamp(rate, 0.001, 1e5)));
  }

  private static String shown(Ratio rate) {
    return String.format(Locale.ROOT, "%.2f frames/s", rate.value());
  }
}
