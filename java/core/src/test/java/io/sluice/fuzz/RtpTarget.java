package io.sluice.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.call.Receiving;
import io.sluice.rtp.Nada;
import io.sluice.rtp.Outbox;
import io.sluice.rtp.Reception;
import io.sluice.rtp.Rtcp;
import io.sluice.rtp.RtpPacket;
import io.sluice.stream.Piece;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Datagrams, each after a byte that gives its length, as either end of a call would get them. */
final class RtpTarget implements Target {
  private static final int SOURCE = 9;

  @Override
  public List<byte[]> seeds() {
    byte[] video = new Piece(SOURCE, 1, 0, 2, new byte[5]).toRtp(3, 0).toDatagram();
    byte[] feedback =
        Rtcp.toDatagram(
            1,
            List.of(
                new Rtcp.Nack(SOURCE, List.of(1, 3)),
                new Rtcp.Arrivals(SOURCE, 0, List.of(9, -1, 3), 77),
                new Rtcp.FrameLoss(SOURCE, 1, 2)));
    byte[] report =
        Rtcp.toDatagram(
            SOURCE, List.of(new Rtcp.SenderReport(SOURCE, 1, 2, 3, 4), new Rtcp.Bye(SOURCE)));
    return List.of(
        joined(video, new Piece(SOURCE, 1, 1, 2, new byte[1]).toRtp(4, 0).toDatagram(), report),
        joined(feedback, feedback));
  }

  @Override
  public boolean accepts(byte[] data) {
    var receiving = new Receiving();
    var reception = new Reception(SOURCE);
    var control = new Nada(1e6);
    var outbox = new Outbox(control);
    IntStream.range(0, 5)
        .forEach(
            sequence ->
                outbox.add(
                    new RtpPacket(true, RtpPacket.VIDEO, sequence, 0, SOURCE, new byte[100]), 0));
    boolean sound = true;
    double now = 0;
    for (int at = 0; at < data.length; at += 1 + (data[at] & 0xFF), now += 0.06) {
      byte[] datagram = Arrays.copyOfRange(data, at + 1, at + 1 + (data[at] & 0xFF));
      sound &= Piece.parse(datagram).isPresent() || !Rtcp.parse(datagram).isEmpty();
      receiving.receive(datagram, "sender", now);
      receiving.packets(now);
      receiving.feedback(now).ifPresent(feedback -> assertThat(Rtcp.parse(feedback)).isNotEmpty());
      // A checksum keeps the fuzzer from most of the receiver, so its bookkeeping also gets them
      // unchecked.
      for (RtpPacket packet : RtpPacket.parse(datagram).stream().toList()) {
        reception.add(packet, now);
        reception.addRetransmitted(packet.original().sequence(), now);
        Rtcp.toDatagram(
            1,
            Stream.of(
                    reception.arrivals(now), reception.nack(0), Optional.of(reception.report(0, 0)))
                .flatMap(Optional::stream)
                .toList());
      }
      assertThat(outbox.take(now)).hasSizeLessThanOrEqualTo(10);
      for (Rtcp message : Rtcp.parse(datagram)) {
        if (message instanceof Rtcp.Arrivals arrivals) {
          outbox.hear(arrivals, now);
        } else if (message instanceof Rtcp.Nack nack) {
          outbox.hear(nack, now);
        }
      }
      control.update(now, outbox.unreportedSince());
      assertThat(control.rate()).isBetween(Nada.LEAST_RATE, 1e6);
    }
    return sound;
  }

  private static byte[] joined(byte[]... datagrams) {
    var bytes = new ByteArrayOutputStream();
    for (byte[] datagram : datagrams) {
      bytes.write(datagram.length);
      bytes.writeBytes(datagram);
    }
    return bytes.toByteArray();
  }
}
