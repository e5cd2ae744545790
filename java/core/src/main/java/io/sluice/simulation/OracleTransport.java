package io.sluice.simulation;

import io.sluice.EncodedFrame;
import io.sluice.Loss;
import io.sluice.Packet;
import io.sluice.codec.FrameType;
import io.sluice.simulation.Bottleneck.Passage;
import io.sluice.video.Frame;
import java.util.Optional;

/**
 * An upper bound: whole packets with no headers, steered by an {@link Oracle}. None is sent again.
 */
final class OracleTransport implements Transport {
  /** The least that the encoder is asked for, even in an outage. */
  static final double MIN_BITRATE = 1000;

  private static final double MIN_BUFFER_BITS = 8000;
  private static final double MIN_REFILL_BITS = 128;
  private static final double RETARGET_SECONDS = 0.2;

  private final Call.Parts parts;
  private final Oracle oracle;
  private final double delay;
  private final double frameRate;
  private long lastIntra;
  private long captured;

  OracleTransport(Call.Parts parts) {
    this.parts = parts;
    Network network = parts.settings().network();
    delay = network.delaySeconds();
    frameRate = parts.encoder().format().frameRate().value();
    oracle = new Oracle(network.trace().bitsPerSecondAt(0), 2 * delay);
  }

  @Override
  public Journey send(Frame source) {
    double now = parts.events().now();
    if (captured % Math.max(Math.round(RETARGET_SECONDS * frameRate), 1) == 0) {
      retarget(now);
    }
    Packet packet = parts.encoder().encode(source);
    EncodedFrame frame = packet.frame();
    lastIntra = frame.type() == FrameType.INTRA ? captured : lastIntra;
    oracle.sent(captured++, now, frame.bytes());
    Optional<Passage> passage = parts.link().send(now, frame.bytes());
    var journey = new Journey(frame);
    journey.lost = parts.link().loses(frame.bytes()) || passage.isEmpty();
    journey.through = passage.stream().mapToDouble(Passage::end).findFirst();
    if (!journey.lost) {
      parts.events().at(passage.get().end() + delay, () -> arrive(packet, passage.get()));
    }
    return journey;
  }

  private void retarget(double now) {
    double target = Math.max(oracle.target(now), MIN_BITRATE);
    double bufferSeconds = parts.settings().bufferSeconds();
    parts.encoder().setBitrate(target);
    if (bufferSeconds > 0) {
      double maxrate = Math.max(Math.max(oracle.bandwidth(), target), MIN_REFILL_BITS * frameRate);
      parts.encoder().setBuffer(maxrate, Math.max(maxrate * bufferSeconds, MIN_BUFFER_BITS));
    }
  }

  private void arrive(Packet packet, Passage passage) {
    parts.decoder().decode(packet.bytes()).forEach(parts.screen()::receive);
    boolean waitsForIntra = parts.decoder().format().isEmpty();
    Optional<Loss> loss = parts.decoder().loss();
    EncodedFrame frame = packet.frame();
    double reported = passage.end() + 2 * delay;
    parts
        .events()
        .at(
            reported,
            () -> {
              oracle.acknowledged(
                  frame.index(), reported, frame.bytes(), passage.end() - passage.start());
              loss.ifPresent(parts.encoder()::reportLoss);
              if (waitsForIntra && frame.index() > lastIntra) {
                parts.encoder().requestKeyFrame();
              }
            });
  }
}
