package io.sluice.rtp;

import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.LongStream;

/** What a receiver knows of one source's packets, in bounded memory. */
public final class Reception {
  // The packets that are remembered. A larger jump is believed only if the next packet follows it.
  private static final int WINDOW = 1024;
  private static final int MOST_REPORTED = 200;
  private static final int MOST_ASKED = 64;
  // An arrival is reported again for so long, in case a report is lost.
  private static final double REPORTED_SECONDS = 0.2;

  private final int source;
  private final NavigableMap<Long, Double> arrivals = new TreeMap<>();
  // When each was missed.
  private final NavigableMap<Long, Double> missing = new TreeMap<>();
  private long first;
  private long highest;
  private int afterJump = -1;
  private long received;
  private long reportedReceived;
  private long reportedExpected;
  private double jitter;
  private int transit;

  /** Starts before a source's first packet. */
  public Reception(int source) {
    this.source = source;
  }

  /** Notes a packet's arrival, and returns false if it has come before or is out of place. */
  public boolean add(RtpPacket packet, double now) {
    long number = RtpPacket.unwrap(packet.sequence(), highest);
    if (received == 0 || packet.sequence() == afterJump) {
      arrivals.clear();
      missing.clear();
      first = packet.sequence();
      number = first;
      highest = first;
      received = 0;
      reportedReceived = 0;
      reportedExpected = 0;
    }
    afterJump = number - highest >= WINDOW ? (packet.sequence() + 1) & 0xFFFF : -1;
    if (Math.abs(number - highest) >= WINDOW || arrivals.putIfAbsent(number, now) != null) {
      return false;
    }
    reach(number, now);
    int own = (int) (long) (90_000 * now) - packet.timestamp();
    jitter += received++ == 0 ? 0 : (Math.abs((double) (own - transit)) - jitter) / 16;
    transit = own;
    return true;
  }

  /** Notes that a packet has come as a retransmission. */
  public void addRetransmitted(int sequence, double now) {
    long number = RtpPacket.unwrap(sequence, highest);
    if (received > 0 && number - highest < WINDOW) {
      reach(number, now);
    }
  }

  /** Takes so many packets before the first to be missing. */
  public void missBefore(int packets, double now) {
    LongStream.range(first - packets, first).forEach(number -> missing.put(number, now));
  }

  /** Returns how many have come. */
  public long received() {
    return received;
  }

  /** Asks for the packets that have been missed since a time. */
  public Optional<Rtcp> nack(double since) {
    List<Integer> wanted =
        missing.entrySet().stream()
            .filter(entry -> entry.getValue() >= since)
            .limit(MOST_ASKED)
            .map(entry -> (int) (entry.getKey() & 0xFFFF))
            .toList();
    return wanted.isEmpty() ? Optional.empty() : Optional.of(new Rtcp.Nack(source, wanted));
  }

  /** Reports the latest arrivals, if there are any. */
  public Optional<Rtcp> arrivals(double now) {
    return arrivals.tailMap(highest - MOST_REPORTED).entrySet().stream()
        .filter(entry -> entry.getValue() > now - REPORTED_SECONDS)
        .findFirst()
        .map(Map.Entry::getKey)
        .map(
            oldest ->
                Math.max(
                    Objects.requireNonNullElse(arrivals.lowerKey(oldest), oldest - 1) + 1,
                    highest - MOST_REPORTED))
        .map(
            from ->
                new Rtcp.Arrivals(
                    source,
                    (int) (from & 0xFFFF),
                    LongStream.rangeClosed(from, arrivals.lastKey())
                        .mapToObj(number -> ageOf(number, now))
                        .toList(),
                    (int) (long) (65_536 * now)));
  }

  /** Tells whether so many have come since a time that a report could not hold many more. */
  public boolean isCrowded(double since) {
    return arrivals.getOrDefault(highest - MOST_REPORTED / 2, since) > since;
  }

  /**
   * Returns the next receiver report. Its last two values are as {@link Rtcp.ReceiverReport} has
   * them.
   */
  public Rtcp report(int lastReport, int sinceReport) {
    long expected = highest + 1 - first;
    long lately = expected - reportedExpected;
    long lost = lately - (received - reportedReceived);
    reportedExpected = expected;
    reportedReceived = received;
    return new Rtcp.ReceiverReport(
        source,
        Math.clamp(256 * lost / Math.max(lately, 1), 0, 255),
        Math.clamp(expected - received, -0x800000, 0x7FFFFF),
        (int) highest,
        (int) jitter,
        lastReport,
        sinceReport);
  }

  private void reach(long number, double now) {
    LongStream.range(highest + 1, number).forEach(skipped -> missing.put(skipped, now));
    missing.remove(number);
    highest = Math.max(highest, number);
    arrivals.headMap(highest - WINDOW).clear();
    missing.headMap(highest - WINDOW).clear();
  }

  private int ageOf(long number, double now) {
    Double time = arrivals.get(number);
    return time == null
        ? -1
        : Math.clamp(Math.round(1024 * (now - time)), 0, Rtcp.Arrivals.TOO_OLD);
  }
}
