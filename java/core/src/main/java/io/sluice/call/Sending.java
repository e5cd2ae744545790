package io.sluice.call;

import io.sluice.LiveEncoder;
import io.sluice.Loss;
import io.sluice.Packet;
import io.sluice.PacketSplitter;
import io.sluice.codec.FrameType;
import io.sluice.rtp.Nada;
import io.sluice.rtp.Outbox;
import io.sluice.rtp.Rtcp;
import io.sluice.rtp.RtpPacket;
import io.sluice.stream.Piece;
import io.sluice.video.Frame;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The sending end of a call: it steers an encoder by the receiver's feedback, and says which
 * datagrams leave when. Times are in seconds from the call's start. One thread may encode while
 * another moves datagrams.
 */
public final class Sending {
  /** The most bytes in a datagram. */
  public static final int DATAGRAM_BYTES = 1200;

  private static final double REPORT_SECONDS = 1;
  private static final double NTP_SECONDS_BEFORE_1970 = 2_208_988_800.0;
  // What waits in the sender is paid back in so many seconds.
  private static final double REPAY_SECONDS = 0.5;
  // The first frame leaves as a train of so many datagrams, whose arrivals show the link's rate.
  private static final int TRAIN = 5;
  private static final double LEAST_BUFFER_BITS = 8000;
  private static final double LEAST_FRAME_BITS = 128;

  private final LiveEncoder encoder;
  private final double bufferSeconds;
  private final double frameRate;
  private final double ntpOffset =
      NTP_SECONDS_BEFORE_1970 + (double) System.currentTimeMillis() / 1000;
  private final Nada control;
  private final Outbox outbox;
  // A retransmission adds two bytes.
  private final PacketSplitter splitter = new PacketSplitter(DATAGRAM_BYTES - 2);
  private double lastReport = Double.NEGATIVE_INFINITY;
  private double keyFrameOut = Double.NEGATIVE_INFINITY;

  /**
   * Takes an encoder that was opened with a bitrate, and stays the caller's to close.
   *
   * @param mostBitrate in bits a second, RTP's headers included
   * @param bufferSeconds the size of a hard buffer that follows the estimate, or 0 to leave the
   *     encoder's own
   */
  public Sending(LiveEncoder encoder, double mostBitrate, double bufferSeconds) {
    this.encoder = encoder;
    this.bufferSeconds = bufferSeconds;
    frameRate = encoder.format().frameRate().value();
    control = new Nada(mostBitrate);
    outbox = new Outbox(control);
  }

  /** Codes a frame at the rate that the link has room for, and queues its datagrams. */
  public Packet encode(Frame frame, double now) {
    steer(now);
    Packet packet = encoder.encode(frame);
    queue(packet.bytes(), packet.frame().type() == FrameType.INTRA, now);
    return packet;
  }

  /** Queues the end of the stream. */
  public void end(double now) {
    queue(encoder.endMark(), false, now);
  }

  /** Returns the estimate of what the link carries, in bits a second. */
  public synchronized double bandwidth() {
    return control.rate();
  }

  /** Returns the estimate of the seconds that a datagram waits, here and on its way. */
  public synchronized double queueSeconds() {
    return control.queueDelay() + backlogSeconds();
  }

  /** Returns the seconds that the datagrams which wait here take at the estimate. */
  public synchronized double backlogSeconds() {
    return 8.0 * (double) outbox.waitingBytes() / control.rate();
  }

  /** Takes a datagram from the receiver. Anything else is ignored. */
  public synchronized void receive(byte[] datagram, double now) {
    for (Rtcp message : Rtcp.parse(datagram)) {
      boolean ours = message.source() == outbox.source();
      switch (message) {
        case Rtcp.Arrivals arrivals -> outbox.hear(arrivals, now);
        case Rtcp.Nack nack -> outbox.hear(nack, now);
        // A request that crossed the last key frame on its way has been served.
        case Rtcp.PictureLoss _
            when ours && now > keyFrameOut + control.roundTrip() + Receiving.WAIT_SECONDS -> {
          keyFrameOut = now;
          encoder.requestKeyFrame();
        }
        case Rtcp.FrameLoss loss when ours && loss.first() >= 0 && loss.last() >= loss.first() ->
            encoder.reportLoss(new Loss(loss.first(), loss.last()));
        default -> {}
      }
    }
  }

  /** Returns the datagrams that leave now. */
  public synchronized List<byte[]> take(double now) {
    var datagrams = new ArrayList<byte[]>();
    outbox.take(now).forEach(packet -> datagrams.add(packet.toDatagram()));
    if (now >= lastReport + REPORT_SECONDS && !datagrams.isEmpty()) {
      lastReport = now;
      outbox
          .report(now, ntpOffset)
          .ifPresent(report -> datagrams.add(Rtcp.toDatagram(outbox.source(), List.of(report))));
    }
    return datagrams;
  }

  /** Returns when {@link #take} is next worth calling, unless a frame or a datagram comes first. */
  public synchronized double nextTime(double now) {
    return Math.clamp(outbox.nextTime(), now, now + Nada.DELTA);
  }

  /** Tells whether all has arrived, or has been given up. */
  public synchronized boolean isSettled(double now) {
    return outbox.isSettled(now);
  }

  /** Returns the datagram that says goodbye. */
  public synchronized byte[] bye(double now) {
    return Rtcp.toDatagram(
        outbox.source(),
        Stream.concat(
                outbox.report(now, ntpOffset).stream(), Stream.of(new Rtcp.Bye(outbox.source())))
            .toList());
  }

  private synchronized void steer(double now) {
    control.update(now, outbox.unreportedSince());
    double headers = 8 * Piece.overhead(1) * (frameRate + control.rate() / 8 / DATAGRAM_BYTES);
    double least = LEAST_FRAME_BITS * frameRate;
    double room = Math.max((1 - outbox.retransmittedShare()) * control.rate() - headers, least);
    encoder.setBitrate(
        Math.max(
            room - 8.0 * (double) outbox.waitingBytes() / REPAY_SECONDS,
            Math.max(room / 2, least)));
    encoder.setQueueDelay(Duration.ofNanos((long) (1e9 * queueSeconds())));
    if (bufferSeconds > 0) {

      encoder.setBuffer(
          room, Math.max(room * bufferSeconds * control.patience(), LEAST_BUFFER_BITS));
    }
  }

  private synchronized void queue(byte[] packet, boolean key, double now) {
    splitter
        .split(packet, Double.isInfinite(keyFrameOut) ? TRAIN : 1)
        .forEach(datagram -> outbox.add(RtpPacket.parse(datagram).orElseThrow(), now));
    keyFrameOut = key ? now + queueSeconds() : keyFrameOut;
  }
}
