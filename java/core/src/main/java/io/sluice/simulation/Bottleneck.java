package io.sluice.simulation;

import io.sluice.trace.BandwidthTrace;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;

/** A first-in, first-out queue that drains at a trace's bandwidth. */
final class Bottleneck {
  private static final int DATAGRAM_BYTES = 1200;

  private final Network network;
  private final double capacityBits;
  private final SplittableRandom random;
  private double busyUntil;
  private double admittedBits;
  private int step;

  /**
   * A packet's time on the link.
   *
   * @param start when its first bit left the queue
   * @param end when its last bit did
   */
  record Passage(double start, double end) {}

  Bottleneck(Network network) {
    this.network = network;
    capacityBits = network.queueSeconds() * network.trace().meanBitsPerSecond();
    random = new SplittableRandom(network.seed());
  }

  /** Queues a packet, unless the queue is full or the link never wakes again. */
  Optional<Passage> send(double now, int bytes) {
    if (queuedBits(now) > capacityBits) {
      return Optional.empty();
    }
    List<BandwidthTrace.Step> steps = network.trace().steps();
    double start = Math.max(now, busyUntil);
    double time = start;
    double bits = 8.0 * bytes;
    for (int i = step; i < steps.size(); i++) {
      double rate = steps.get(i).bitsPerSecond();
      double until = i + 1 < steps.size() ? steps.get(i + 1).seconds() : Double.MAX_VALUE;
      if (rate > 0 && time + bits / rate <= until) {
        step = i;
        busyUntil = time + bits / rate;
        admittedBits += 8.0 * bytes;
        return Optional.of(new Passage(start, busyUntil));
      }
      bits -= rate * Math.max(until - time, 0);
      time = Math.max(time, until);
    }
    return Optional.empty();
  }

  /** Draws once, for as many datagrams as so many bytes take. */
  boolean loses(int bytes) {
    double survival = Math.pow(1 - network.lossRate(), Math.ceilDiv(bytes, DATAGRAM_BYTES));
    return random.nextDouble() >= survival;
  }

  /** Returns the share of the link's capacity that was used, up to a time after the last send. */
  double use(double now) {
    double capacity = network.trace().bitsBetween(0, now);
    return capacity > 0 ? (admittedBits - queuedBits(now)) / capacity : 0;
  }

  private double queuedBits(double now) {
    return network.trace().bitsBetween(now, busyUntil);
  }
}
