package io.sluice.call;

import io.sluice.DecodedFrame;
import io.sluice.LiveDecoder;
import io.sluice.Loss;
import io.sluice.PacketJoiner;
import io.sluice.rtp.Nada;
import io.sluice.rtp.Reception;
import io.sluice.rtp.Rtcp;
import io.sluice.rtp.RtpPacket;
import io.sluice.stream.Piece;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The receiving end of a call: it joins one sender's datagrams into packets, and says what feedback
 * goes back. Times are in seconds. One thread may decode while another moves datagrams.
 */
public final class Receiving {
  /** So long a missing datagram is asked for, and holds up the frames after it. */
  public static final double WAIT_SECONDS = 0.5;

  /** The interval at which to ask for packets and feedback while no datagram comes. */
  public static final double TURN_SECONDS = Nada.DELTA / 4;

  private static final double REPORT_SECONDS = 1;
  // Another sender takes over only after such a silence, unless this one has sent a single packet.
  private static final double SILENCE_SECONDS = 1;
  private static final int MOST_BYTES = 16 << 20;
  // A sender that is seen within so many packets of its start is asked for those before.
  private static final int START_PACKETS = 32;

  private final int ownSource = ThreadLocalRandom.current().nextInt();
  private @Nullable Peer peer;
  private Optional<Loss> loss = Optional.empty();
  private boolean lacksKeyFrame;
  private double clock;

  /** What is known of one sender. */
  private final class Peer {
    private final Object address;
    private final int source;
    private final Reception video;
    private final Reception retransmissions;
    private final PacketJoiner joiner =
        new PacketJoiner(
            Duration.ofMillis((long) (1000 * WAIT_SECONDS)),
            MOST_BYTES,
            () -> (long) (1e9 * clock));
    private final List<byte[]> packets = new ArrayList<>();
    private double heard;
    private double fedBack = Double.NEGATIVE_INFINITY;
    private double reported = Double.NEGATIVE_INFINITY;
    private int senderReport;
    private double senderReportTime;
    private boolean left;

    Peer(Object address, int source) {
      this.address = address;
      this.source = source;
      video = new Reception(source);
      retransmissions = new Reception(source + 1);
    }

    boolean is(Object otherAddress, int otherSource) {
      return source == otherSource && address.equals(otherAddress);
    }
  }

  /** Waits for a sender. */
  public Receiving() {}

  /**
   * Takes a datagram. One that is stray, malformed or repeated is ignored.
   *
   * @param address where it came from, as anything that has an {@code equals}
   */
  public synchronized void receive(byte[] datagram, Object address, double now) {
    clock = now;
    Optional<RtpPacket> packet = RtpPacket.parse(datagram);
    Optional<Piece> piece = packet.flatMap(Piece::in);
    if (piece.isPresent()) {
      Peer from = follow(address, piece.get().sender());
      if (from != null && note(from, packet.orElseThrow(), piece.get())) {
        from.packets.addAll(from.joiner.accept(datagram));
      }
    }
    for (Rtcp message : Rtcp.isRtcp(datagram) ? Rtcp.parse(datagram) : List.<Rtcp>of()) {
      if (peer != null && peer.is(address, message.source())) {
        peer.left |= message instanceof Rtcp.Bye;
        if (message instanceof Rtcp.SenderReport report) {
          peer.senderReport = (int) (report.ntp() >> 16);
          peer.senderReportTime = now;
        }
      }
    }
  }

  /** Returns the packets that are due, for {@link #decode}. */
  public synchronized List<byte[]> packets(double now) {
    clock = now;
    if (peer == null) {
      return List.of();
    }
    peer.packets.addAll(peer.joiner.poll());
    List<byte[]> due = List.copyOf(peer.packets);
    peer.packets.clear();
    return due;
  }

  /** Decodes a packet, and notes what the decoder then lacks for the next feedback. */
  public List<DecodedFrame> decode(LiveDecoder decoder, byte[] packet) {
    List<DecodedFrame> frames = decoder.decode(packet);
    Optional<Loss> lacking = decoder.loss();
    boolean waits = decoder.format().isEmpty();
    synchronized (this) {
      loss = lacking;
      lacksKeyFrame = waits;
    }
    return frames;
  }

  /** Returns the feedback that is due. Call it after each datagram, and at least every 50 ms. */
  public synchronized Optional<byte[]> feedback(double now) {
    if (peer == null || now > peer.heard + SILENCE_SECONDS) {
      return Optional.empty();
    }
    boolean urgent =
        peer.video.nack(Math.nextUp(peer.fedBack)).isPresent()
            || peer.video.isCrowded(peer.fedBack);
    double interval = urgent ? 0.1 : peer.video.nack(now - WAIT_SECONDS).isPresent() ? 0.4 : 0.99;
    if (now < peer.fedBack + interval * Nada.DELTA) {
      return Optional.empty();
    }
    peer.fedBack = now;
    var messages = new ArrayList<Rtcp>();
    if (now >= peer.reported + REPORT_SECONDS) {
      peer.reported = now;
      messages.add(
          peer.video.report(
              peer.senderReport,
              peer.senderReport == 0 ? 0 : (int) (65_536 * (now - peer.senderReportTime))));
    }
    peer.video.arrivals(now).ifPresent(messages::add);
    peer.retransmissions.arrivals(now).ifPresent(messages::add);
    peer.video.nack(now - WAIT_SECONDS).ifPresent(messages::add);
    if (lacksKeyFrame) {
      messages.add(new Rtcp.PictureLoss(peer.source));
    } else if (loss.isPresent()) {
      messages.add(
          new Rtcp.FrameLoss(peer.source, loss.get().firstFrame(), loss.get().lastFrame()));
    }
    return messages.isEmpty()
        ? Optional.empty()
        : Optional.of(Rtcp.toDatagram(ownSource, messages));
  }

  /** Returns the address of the sender that is followed, where feedback goes. */
  public synchronized Optional<Object> sender() {
    return Optional.ofNullable(peer).map(known -> known.address);
  }

  /**
   * Returns for how long the sender has been silent: 0 before there is one, and for ever once it
   * has left.
   */
  public synchronized double silence(double now) {
    return peer == null ? 0 : peer.left ? Double.POSITIVE_INFINITY : now - peer.heard;
  }

  /** Returns this sender, if it is the one that is followed or may take over. */
  private @Nullable Peer follow(Object address, int source) {
    if (peer != null && peer.is(address, source)) {
      return peer;
    }
    if (peer == null
        || peer.left
        || peer.video.received() < 2
        || clock > peer.heard + SILENCE_SECONDS) {
      peer = new Peer(address, source);
      return peer;
    }
    return null;
  }

  /** Returns whether a packet is new. */
  private boolean note(Peer from, RtpPacket packet, Piece piece) {
    boolean again = packet.type() == RtpPacket.RETRANSMISSION;
    if (!(again ? from.retransmissions : from.video).add(packet, clock)) {
      return false;
    }
    if (again) {
      from.video.addRetransmitted(packet.original().sequence(), clock);
    } else if (from.video.received() == 1 && piece.packet() < START_PACKETS) {
      from.video.missBefore(
          piece.packet() == 0 ? Math.min(piece.index(), 2 * START_PACKETS) : 2 * START_PACKETS,
          clock);
    }
    from.heard = clock;
    return true;
  }
}
