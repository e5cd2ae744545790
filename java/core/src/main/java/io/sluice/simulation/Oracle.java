package io.sluice.simulation;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * A sender that knows more than any real one: the link's rate at the start, and then how long the
 * bottleneck took over each packet. What is overdue gives it the queue.
 */
final class Oracle {
  private static final double WINDOW_SECONDS = 0.5;
  private static final double HEADROOM = 0.9;
  private static final double DRAIN_SECONDS = 1;
  private static final double MIN_SHARE = 0.1;

  // An intra frame makes a short queue, which its controller is already paying back.
  private static final double TOLERATED_QUEUE_SECONDS = 0.25;

  private final double roundTripSeconds;
  private final Deque<Sent> unacknowledged = new ArrayDeque<>();
  private final Deque<Sample> samples = new ArrayDeque<>();
  private double bandwidth;

  private record Sent(long index, double time, double bits) {}

  private record Sample(double time, double bits, double seconds) {}

  Oracle(double probedBandwidth, double roundTripSeconds) {
    bandwidth = probedBandwidth;
    this.roundTripSeconds = roundTripSeconds;
  }

  void sent(long index, double now, int bytes) {
    unacknowledged.add(new Sent(index, now, 8.0 * bytes));
  }

  /** Takes a report. Packets keep their order, so all earlier ones have left the queue too. */
  void acknowledged(long index, double now, int bytes, double secondsOnLink) {
    unacknowledged.removeIf(packet -> packet.index() <= index);
    samples.add(new Sample(now, 8.0 * bytes, secondsOnLink));
    samples.removeIf(sample -> sample.time() < now - WINDOW_SECONDS);
    bandwidth =
        samples.stream().mapToDouble(Sample::bits).sum()
            / samples.stream().mapToDouble(Sample::seconds).sum();
  }

  /** Returns the estimate, in bits a second. */
  double bandwidth() {
    return bandwidth;
  }

  /**
   * Returns the bitrate to ask for: most of the estimate, less what it takes to drain the queue.
   */
  double target(double now) {
    double overdueBits =
        unacknowledged.stream()
            .filter(packet -> packet.time() < now - roundTripSeconds)
            .mapToDouble(Sent::bits)
            .sum();
    double excessBits = Math.max(overdueBits - TOLERATED_QUEUE_SECONDS * bandwidth, 0);
    return Math.max(HEADROOM * bandwidth - excessBits / DRAIN_SECONDS, MIN_SHARE * bandwidth);
  }
}
