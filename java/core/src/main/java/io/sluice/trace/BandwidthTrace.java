package io.sluice.trace;

import io.sluice.io.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * A bitrate that changes in steps. Each step holds until the next, and the last holds for ever.
 *
 * @param steps in order of time, the first at 0
 */
public record BandwidthTrace(List<Step> steps) {
  /**
   * One change of bitrate.
   *
   * @param seconds when it comes
   * @param bitsPerSecond which is 0 in an outage
   */
  public record Step(double seconds, double bitsPerSecond) {
    /** Checks that both values are finite and not negative. */
    public Step {
      if (!(seconds >= 0 && bitsPerSecond >= 0 && Double.isFinite(seconds + bitsPerSecond))) {
        throw new IllegalArgumentException(
            "a step cannot be " + bitsPerSecond + " bit/s at " + seconds + " s");
      }
    }
  }

  /** Checks the steps' order. */
  public BandwidthTrace {
    steps = List.copyOf(steps);
    if (steps.isEmpty() || steps.getFirst().seconds() != 0) {
      throw new IllegalArgumentException("a trace must have a step at 0 s");
    }
    for (int i = 1; i < steps.size(); i++) {
      if (steps.get(i).seconds() <= steps.get(i - 1).seconds()) {
        throw new IllegalArgumentException("step " + i + " is not later than the one before it");
      }
    }
  }

  /**
   * Reads a text file with two columns: seconds, counted from the first row, and Mbit/s.
   *
   * @throws io.sluice.SluiceException if the file cannot be read, or is ambiguous; the message
   *     names the line
   */
  public static BandwidthTrace read(Path path) {
    try (var input = Files.newInputStream(path)) {
      return new TraceParser(path.toString()).parse(input.readNBytes(TraceParser.MAX_BYTES + 1));
    } catch (IOException e) {
      throw Failures.reading(path, e);
    }
  }

  /** Returns the bitrate at a time. Before the start it is the first step's. */
  public double bitsPerSecondAt(double seconds) {
    return steps.get(indexAt(seconds)).bitsPerSecond();
  }

  /** Returns the bits that can pass from one time to a later one. */
  public double bitsBetween(double fromSeconds, double toSeconds) {
    double bits = 0;
    double now = fromSeconds;
    for (int i = indexAt(now); now < toSeconds; i++) {
      double end =
          i + 1 < steps.size() ? Math.min(steps.get(i + 1).seconds(), toSeconds) : toSeconds;
      bits += (end - now) * steps.get(i).bitsPerSecond();
      now = end;
    }
    return bits;
  }

  /** Returns the time of the last step. */
  public double durationSeconds() {
    return steps.getLast().seconds();
  }

  /** Returns the mean bitrate up to the last step, or that of the only step. */
  public double meanBitsPerSecond() {
    return steps.size() == 1
        ? bitsPerSecondAt(0)
        : bitsBetween(0, durationSeconds()) / durationSeconds();
  }

  /** Returns this trace with every bitrate multiplied. */
  public BandwidthTrace scaled(double factor) {
    return new BandwidthTrace(
        steps.stream().map(s -> new Step(s.seconds(), s.bitsPerSecond() * factor)).toList());
  }

  private int indexAt(double seconds) {
    int low = 0;
    int high = steps.size() - 1;
    while (low < high) {
      int middle = (low + high + 1) >>> 1;
      if (steps.get(middle).seconds() <= seconds) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  }
}
