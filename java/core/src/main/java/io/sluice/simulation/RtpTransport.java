package io.sluice.simulation;

import io.sluice.call.Receiving;
import io.sluice.call.Sending;
import io.sluice.rtp.RtpPacket;
import io.sluice.simulation.Bottleneck.Passage;
import io.sluice.video.Frame;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;

/** The two ends of a real call, with the simulated network in place of their sockets. */
final class RtpTransport implements Transport {

  private final Call.Parts parts;
  private final Events events;
  private final double delay;
  private final Sending sending;
  private final Receiving receiving = new Receiving();
  // The frames whose datagrams have not all left.
  private final Queue<Journey> leaving = new ArrayDeque<>();
  private double senderWakes;

  RtpTransport(Call.Parts parts) {
    this.parts = parts;
    events = parts.events();
    delay = parts.settings().network().delaySeconds();
    sending = new Sending(parts.encoder(), Double.MAX_VALUE, parts.settings().bufferSeconds());
    events.at(events.now(), this::receiverTurns);
  }

  @Override
  public Journey send(Frame source) {
    var journey = new Journey(sending.encode(source, events.now()).frame());
    leaving.add(journey);
    senderTurn();
    return journey;
  }

  private void senderTurn() {
    sending.take(events.now()).forEach(this::transmit);
    double next = sending.nextTime(events.now());
    if (next < senderWakes || senderWakes <= events.now()) {
      senderWakes = next;
      events.at(
          next,
          () -> {
            if (senderWakes == next) {
              senderTurn();
            }
          });
    }
  }

  private void transmit(byte[] datagram) {
    Optional<Passage> passage = parts.link().send(events.now(), datagram.length);
    boolean lost = parts.link().loses(datagram.length) || passage.isEmpty();
    RtpPacket.parse(datagram)
        .filter(packet -> packet.type() == RtpPacket.VIDEO)
        .ifPresent(
            packet -> {
              leaving.element().lost |= lost;
              if (packet.marker()) {
                leaving.remove().through = passage.stream().mapToDouble(Passage::end).findFirst();
              }
            });
    if (!lost) {
      events.at(
          passage.get().end() + delay,
          () -> {
            receiving.receive(datagram, this, events.now());
            receiverTurn();
          });
    }
  }

  private void receiverTurns() {
    receiverTurn();
    events.at(events.now() + Receiving.TURN_SECONDS, this::receiverTurns);
  }

  private void receiverTurn() {
    for (byte[] packet : receiving.packets(events.now())) {
      receiving.decode(parts.decoder(), packet).forEach(parts.screen()::receive);
    }
    receiving
        .feedback(events.now())
        .filter(datagram -> !parts.link().loses(datagram.length))
        .ifPresent(
            datagram ->
                events.at(
                    events.now() + delay,
                    () -> {
                      sending.receive(datagram, events.now());
                      senderTurn();
                    }));
  }
}
