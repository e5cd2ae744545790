package io.sluice.rtp;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.TreeMap;

/**
 * A sender's packets: it paces those that wait, sends again those that are asked for, and tells the
 * congestion control what became of each.
 */
public final class Outbox {
  // Packets leave at so many times the target, so that a frame is out before the next is in.
  private static final double PACE = 2.5;
  private static final double BURST_SECONDS = 0.005;
  private static final double DITHER_SECONDS = 0.02;
  // Until the first report, so many bytes leave as they come.
  private static final int UNPACED_BYTES = 4000;
  // A packet is sent again for so long, and its fate is awaited for so long.
  private static final double USEFUL_SECONDS = 1;
  private static final double AWAITED_SECONDS = 5;
  private static final int MOST_AWAITED = 16_384;
  // No later packet shows the loss of the last, so that is sent again this long after its report
  // was due.
  private static final double TAIL_SECONDS = 0.15;

  private final Nada control;
  private final Deque<RtpPacket> waiting = new ArrayDeque<>();
  private final Deque<Sent> wanted = new ArrayDeque<>();
  private final NavigableMap<Long, Sent> video = new TreeMap<>();
  private final NavigableMap<Long, Sent> retransmissions = new TreeMap<>();
  private int source;
  private int nextRetransmission;
  private long waitingBytes;
  private double freeAt;
  private double retransmittedShare;
  private long reportTicks;
  private int packets;
  private int octets;

  private static final class Sent {
    private final RtpPacket packet;
    private final double time;
    private double lastTime;
    private boolean reported;
    private boolean arrived;

    Sent(RtpPacket packet, double time) {
      this.packet = packet;
      this.time = time;
      lastTime = time;
    }
  }

  /** Starts with nothing to send. */
  public Outbox(Nada control) {
    this.control = control;
  }

  /**
   * Queues a packet of video. One that finds no other waiting is held back by a random part of the
   * link's queue. Of two senders whose cameras are in step, one would otherwise always wait behind
   * the other, and give way.
   */
  public void add(RtpPacket packet, double now) {
    if (waiting.isEmpty() && control.hasHeard()) {
      // The sizes so far are the seed, so that a simulation repeats.
      double share = new SplittableRandom((long) octets + packet.bytes()).nextDouble();
      freeAt =
          Math.max(
              freeAt,
              now + control.patience() * Math.min(share * control.queueDelay(), DITHER_SECONDS));
    }
    source = packet.ssrc();
    waiting.add(packet);
    waitingBytes += packet.bytes();
  }

  /** Returns the video's source, once a packet has been added. */
  public int source() {
    return source;
  }

  /** Returns the bytes that wait for their turn. */
  public long waitingBytes() {
    return waitingBytes;
  }

  /** Returns the share of the latest packets that were retransmissions. */
  public double retransmittedShare() {
    return retransmittedShare;
  }

  /** Returns when the next packet may leave, which is never if none waits. */
  public double nextTime() {
    return waiting.isEmpty() && wanted.isEmpty() ? Double.POSITIVE_INFINITY : freeAt;
  }

  /** Tells whether the last packet has arrived, or is past sending again. */
  public boolean isSettled(double now) {
    Sent last = video.isEmpty() ? null : video.lastEntry().getValue();
    return waiting.isEmpty() && (last == null || last.arrived || now > last.time + USEFUL_SECONDS);
  }

  /** Returns the packets that may leave now. Retransmissions go first. */
  public List<RtpPacket> take(double now) {
    if (waiting.isEmpty() && !isSettled(now)) {
      want(video.lastEntry().getValue(), now, TAIL_SECONDS);
    }
    var leaving = new ArrayList<RtpPacket>();
    while (nextTime() <= now) {
      boolean again = !wanted.isEmpty();
      var sent =
          new Sent(
              again
                  ? wanted.remove().packet.retransmission(nextRetransmission++)
                  : waiting.remove(),
              now);
      NavigableMap<Long, Sent> history = again ? retransmissions : video;
      history.put(numberIn(history, sent.packet.sequence()), sent);
      while (history.size() > MOST_AWAITED
          || history.firstEntry().getValue().time < now - AWAITED_SECONDS) {
        history.pollFirstEntry();
      }
      retransmittedShare += 0.01 * ((again ? 1 : 0) - retransmittedShare);
      if (!again) {
        waitingBytes -= sent.packet.bytes();
        packets++;
        octets += sent.packet.payload().length;
      }
      if (octets > UNPACED_BYTES || control.hasHeard()) {
        freeAt =
            Math.max(freeAt, now - BURST_SECONDS)
                + 8 * sent.packet.bytes() / (PACE * control.rate());
      }
      leaving.add(sent.packet);
    }
    return leaving;
  }

  /** Takes a receiver's request. Each packet is sent again at most once in a round trip. */
  public void hear(Rtcp.Nack nack, double now) {
    for (int sequence : nack.sequences()) {
      Sent sent = nack.source() == source ? video.get(numberIn(video, sequence)) : null;
      if (sent != null && !sent.arrived && now < sent.time + USEFUL_SECONDS) {
        want(sent, now, sent.lastTime == sent.time ? Double.NEGATIVE_INFINITY : 0);
      }
    }
  }

  /** Takes a receiver's report. What an earlier one has told counts only once. */
  public void hear(Rtcp.Arrivals report, double now) {
    NavigableMap<Long, Sent> history = report.source() == source ? video : retransmissions;
    for (int i = 0; i < report.ages().size(); i++) {
      Sent sent = history.get(numberIn(history, report.first() + i));
      int age = report.ages().get(i);
      if (sent == null || sent.packet.ssrc() != report.source() || sent.arrived) {
        continue;
      }
      if (age >= 0 && age < Rtcp.Arrivals.TOO_OLD) {
        reportTicks += report.time() - (int) reportTicks;
        control.arrived(
            sent.time,
            (double) reportTicks / 65_536 - age / 1024.0,
            sent.packet.bytes(),
            now - sent.time - age / 1024.0);
        Optional.ofNullable(video.get(numberIn(video, sent.packet.original().sequence())))
            .ifPresent(original -> original.arrived = true);
        sent.arrived = true;
      } else if (age < 0 && !sent.reported) {
        control.lost();
      }
      sent.reported = true;
    }
  }

  /**
   * Returns when the oldest packet left that is later than all that were reported, if there is one.
   */
  public OptionalDouble unreportedSince() {
    return video.reversed().values().stream()
        .takeWhile(sent -> !sent.reported)
        .mapToDouble(sent -> sent.time)
        .min();
  }

  /**
   * Returns a sender report, for a clock of NTP's that reads so many seconds more than {@code now}.
   */
  public Optional<Rtcp> report(double now, double ntpOffset) {
    return Optional.ofNullable(video.lastEntry())
        .map(Map.Entry::getValue)
        .map(
            last ->
                new Rtcp.SenderReport(
                    source,
                    (long) (65_536 * (now + ntpOffset)) << 16,
                    last.packet.timestamp() + (int) (90_000 * (now - last.time)),
                    packets,
                    octets));
  }

  private void want(Sent sent, double now, double patience) {
    if (now >= sent.lastTime + control.roundTrip() + patience && !wanted.contains(sent)) {
      sent.lastTime = Math.nextUp(now);
      wanted.addAll(Collections.nCopies(control.losesAtRandom() ? 2 : 1, sent));
    }
  }

  private static long numberIn(NavigableMap<Long, Sent> history, int sequence) {
    return history.isEmpty() ? sequence : RtpPacket.unwrap(sequence, history.lastKey());
  }
}
