package io.sluice.rtp;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.OptionalDouble;

/**
 * Congestion control by NADA (RFC 8698), which sees only what feedback tells. While no queue forms,
 * the rate climbs from what the receiver gets. Otherwise it moves toward where the queue has a
 * wanted delay, which is shorter at a higher rate, so that senders come to share a link.
 *
 * <p>docs/live.md lists where this departs from the RFC. Its constants keep the RFC's names, and
 * were chosen on recorded networks.
 */
public final class Nada {
  /** The rate at the start, in bits a second. */
  public static final double FIRST_RATE = 32_000;

  /** The least rate. */
  public static final double LEAST_RATE = 8000;

  /** The seconds between two updates, and between two reports of a receiver. */
  public static final double DELTA = 0.05;

  private static final double LOGWIN = 0.5;
  private static final double TAU = 0.5;
  private static final double KAPPA = 1;
  private static final double ETA = 1.5;
  private static final double QEPS = 0.005;
  private static final double QBOUND = 0.05;
  private static final double DFILT = 0.07;
  private static final double GAMMA_MAX = 0.5;
  private static final double DLOSS = 0.01;
  private static final double PLRREF = 0.01;

  // What the receiver gets is measured over so many seconds.
  private static final double RATE_SECONDS = 0.25;
  // So much of a packet's own time on the link is no queue. With all of it, queues grow longer.
  private static final double OWN_SHARE = 0.55;
  // The wanted delay at 1 Mbit/s, and the power of the rate by which it falls.
  private static final double XREF = 0.008;
  private static final double XREF_POWER = 0.5;
  // A radio link loses up to this share with no congestion.
  private static final double RANDOM_LOSS = 0.1;
  // A shaper lets a short train through faster than it would a stream.
  private static final double MOST_FIRST_RATE = 1_500_000;
  // A queue far above the wanted one is drained in so many seconds.
  private static final double DRAIN_SECONDS = 0.6;
  // The least delay is that of the last two such periods, as clocks drift and routes change.
  private static final double BASE_SECONDS = 30;

  private final double mostRate;
  private final Deque<Sample> samples = new ArrayDeque<>();
  private final double[] bases = {Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY};
  private double baseStart;
  private double rate;
  private double roundTrip = 0.1;
  private double leastRoundTrip = Double.POSITIVE_INFINITY;
  private double lossShare;
  private int lostInARow;
  private double queueDelay;
  private double lastSignal;
  private double lastUpdate;
  // The packets that left together with the first, and the time that they took after it.
  private double firstSent;
  private double trainBytes;
  private double trainSeconds;
  private double lastQueue = Double.NEGATIVE_INFINITY;

  /** A packet that has arrived. The two times are on different clocks. */
  private record Sample(double sent, double arrived, int bytes) {}

  /** Takes the most bits a second that the sender has a use for. */
  public Nada(double mostRate) {
    if (!(mostRate >= LEAST_RATE)) {
      throw new IllegalArgumentException(
          "a call needs at least 8,000 bits a second, not " + mostRate);
    }
    this.mostRate = mostRate;
    rate = Math.min(FIRST_RATE, mostRate);
  }

  /** Returns the bits a second that may be sent. */
  public double rate() {
    return rate;
  }

  /** Returns the seconds that packets spend in the bottleneck's queue. */
  public double queueDelay() {
    return queueDelay;
  }

  /**
   * Returns a factor on the queue that is allowed. Where packets are lost, their retransmissions
   * need that time.
   */
  public double patience() {
    return lossShare > PLRREF / 2 ? 0.4 : 1;
  }

  /** Returns the seconds that a packet and an answer take. */
  public double roundTrip() {
    return roundTrip;
  }

  /**
   * Moves the rate, at most once in {@link #DELTA}.
   *
   * @param unreportedSince when the oldest packet left that the receiver has said nothing of
   */
  public void update(double now, OptionalDouble unreportedSince) {
    double elapsed = Math.min(now - lastUpdate, TAU);
    if (elapsed < 0.9 * DELTA || samples.isEmpty()) {
      return;
    }
    lastUpdate = now;
    // In an outage no report comes, and the silence itself shows the queue.
    double overdue = now - unreportedSince.orElse(now) - leastRoundTrip - 2 * DELTA;
    queueDelay = Math.max(filteredDelay(), overdue);
    double signal =
        queueDelay
            + Math.min(
                DLOSS * Math.pow(Math.max(lossShare - RANDOM_LOSS, 0) / (4 * PLRREF), 2), TAU);

    double care = patience();
    double wanted = care * XREF * Math.pow(1e6 / rate, XREF_POWER);
    double received = receivedRate();
    if (trainBytes > 0 && samples.getLast().sent > firstSent) {
      rate = Math.min(0.8 * 8 * trainBytes / (trainSeconds + 0.001), MOST_FIRST_RATE);
      trainBytes = 0;
      lastSignal = signal;
    }
    lastQueue = signal > Math.max(QEPS, 0.5 * wanted) ? now : lastQueue;
    if (now - lastQueue > LOGWIN) {
      double gamma = care * Math.min(GAMMA_MAX, QBOUND / (roundTrip + DELTA + DFILT));
      // An encoder that falls a little short of its target must not hold the rate down.
      double grown =
          Math.min(rate * (1 + gamma * elapsed / RATE_SECONDS), (1 + GAMMA_MAX) * received);
      rate = Math.max(Math.max(rate, grown), (1 + gamma) * received);
    } else {
      double change =
          KAPPA
              * (elapsed / TAU * (signal - wanted) * (signal < wanted ? 2 : 1)
                  + ETA * (signal - lastSignal))
              / TAU;
      rate = Math.min(rate * Math.exp(-change), Math.max(rate, (1 + GAMMA_MAX) * received));
    }
    if (signal > 2 * wanted && received > 0) {
      rate = Math.min(rate, received * Math.max(1 - (signal - wanted) / DRAIN_SECONDS, 0.3));
    }
    lastSignal = signal;
    rate = Math.clamp(rate, LEAST_RATE, mostRate);
  }

  boolean hasHeard() {
    return !samples.isEmpty();
  }

  /** Tells whether packets are being lost although the queue is short. */
  boolean losesAtRandom() {
    return lossShare > 2 * PLRREF && lossShare < RANDOM_LOSS && queueDelay < 0.1;
  }

  void arrived(double sent, double arrived, int bytes, double ownRoundTrip) {
    if (sent > baseStart + BASE_SECONDS) {
      baseStart = sent;
      bases[1] = bases[0];
      bases[0] = Double.POSITIVE_INFINITY;
    }
    bases[0] = Math.min(bases[0], arrived - sent);
    if (samples.isEmpty()) {
      firstSent = sent;
    } else if (sent == firstSent && arrived >= samples.getLast().arrived) {
      trainBytes += bytes;
      trainSeconds += arrived - samples.getLast().arrived;
    }
    roundTrip += (samples.isEmpty() ? 1 : 0.125) * (Math.max(ownRoundTrip, 0) - roundTrip);
    leastRoundTrip = Math.min(leastRoundTrip + 1e-5, ownRoundTrip);
    lossShare *= 0.99;
    lostInARow = 0;
    samples.add(new Sample(sent, arrived, bytes));
    while (samples.size() > 3
        && (samples.element().arrived < arrived - RATE_SECONDS || samples.size() > 1 << 14)) {
      samples.remove();
    }
  }

  void lost() {
    // A long run is an outage, which says nothing of the link that comes back.
    lossShare += ++lostInARow <= 3 ? 0.01 * (1 - lossShare) : 0;
  }

  /** Returns the least delay of late, less what a packet itself takes on a link of this rate. */
  private double filteredDelay() {
    double since = samples.getLast().sent - DFILT;
    double least =
        samples.stream()
            .filter(sample -> sample.sent >= since)
            .mapToDouble(
                sample -> sample.arrived - sample.sent - OWN_SHARE * 8 * sample.bytes / rate)
            .min()
            .orElseThrow();
    return Math.max(least - Math.min(bases[0], bases[1]), 0);
  }

  private double receivedRate() {
    double seconds = samples.getLast().arrived - samples.getFirst().arrived;
    return seconds < DELTA
        ? 0
        : 8 * samples.stream().skip(1).mapToDouble(Sample::bytes).sum() / seconds;
  }
}
