package io.sluice.simulation;

import io.sluice.trace.BandwidthTrace;

/**
 * The path from a sender to a receiver. Feedback travels back with the same delay and the same
 * random loss.
 *
 * @param trace the bottleneck's bandwidth
 * @param delaySeconds from the bottleneck to the receiver
 * @param lossRate the chance that a datagram is lost
 * @param queueSeconds the queue's capacity, in time at the trace's mean; a packet that finds it
 *     full is dropped
 * @param seed fixes which datagrams are lost
 */
public record Network(
    BandwidthTrace trace, double delaySeconds, double lossRate, double queueSeconds, long seed) {
  /** Checks the values. */
  public Network {
    if (!(delaySeconds >= 0 && Double.isFinite(delaySeconds))) {
      throw new IllegalArgumentException("a delay cannot be " + delaySeconds + " s");
    }
    if (!(lossRate >= 0 && lossRate <= 1)) {
      throw new IllegalArgumentException("a loss rate is from 0 to 1, not " + lossRate);
    }
    if (!(queueSeconds > 0)) {
      throw new IllegalArgumentException("a queue must hold more than 0 s, not " + queueSeconds);
    }
  }

  /** Returns a path with 25 ms of delay, no random loss and a queue of one second. */
  public static Network of(BandwidthTrace trace) {
    return new Network(trace, 0.025, 0, 1, 0);
  }
}
