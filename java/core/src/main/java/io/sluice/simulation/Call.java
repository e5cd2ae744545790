package io.sluice.simulation;

import io.sluice.EncodedFrame;
import io.sluice.LiveDecoder;
import io.sluice.LiveEncoder;
import io.sluice.Loss;
import io.sluice.Packet;
import io.sluice.Rescue;
import io.sluice.SluiceException;
import io.sluice.codec.FrameType;
import io.sluice.simulation.Bottleneck.Passage;
import io.sluice.video.Frame;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.PriorityQueue;
import java.util.Queue;

/** The events of one simulated call, run in order of time. */
final class Call {
  /** The least that the encoder is asked for, even in an outage. */
  static final double MIN_BITRATE = 1000;

  private static final double MIN_BUFFER_BITS = 8000;
  private static final double MIN_REFILL_BITS = 128;
  private static final double RETARGET_SECONDS = 0.2;

  private final Simulation settings;
  private final Network network;
  private final LiveEncoder encoder;
  private final LiveDecoder decoder;
  private final Screen screen;
  private final Bottleneck link;
  private final BandwidthEstimator estimator;
  private final double frameRate;
  private final Queue<Event> events =
      new PriorityQueue<>(Comparator.comparingDouble(Event::time).thenComparingLong(Event::order));
  private final List<SimulatedFrame> frames = new ArrayList<>();

  private long scheduled;
  private long captured;
  private long lastIntra;

  private record Event(double time, long order, Runnable action) {}

  Call(Simulation settings, LiveEncoder encoder, LiveDecoder decoder, Screen screen) {
    this.settings = settings;
    this.encoder = encoder;
    this.decoder = decoder;
    this.screen = screen;
    network = settings.network();
    link = new Bottleneck(network);
    frameRate = encoder.format().frameRate().value();
    // A call starts by probing the link, which tells its bandwidth now and nothing later.
    estimator =
        new BandwidthEstimator(network.trace().bitsPerSecondAt(0), 2 * network.delaySeconds());
  }

  /** Lets time pass until the next frame, and sends it. */
  void capture(Frame source) {
    double now = captured / frameRate;
    runUntil(now);
    if (captured % Math.max(Math.round(RETARGET_SECONDS * frameRate), 1) == 0) {
      retarget(now);
    }
    screen.expect(source);
    Packet packet = encoder.encode(source);
    EncodedFrame frame = packet.frame();
    lastIntra = frame.type() == FrameType.INTRA ? captured : lastIntra;
    estimator.sent(captured++, now, frame.bytes());

    Optional<Passage> passage = link.send(now, frame.bytes());
    boolean lost = link.loses(frame.bytes()) || passage.isEmpty();
    if (!lost) {
      at(passage.get().end() + network.delaySeconds(), () -> arrive(packet, passage.get()));
    }
    OptionalDouble queued = passage.stream().mapToDouble(p -> p.end() - now).findFirst();
    at(now + settings.playoutSeconds(), () -> show(now, frame, queued, lost));
  }

  SimulationResult finish() {
    if (captured == 0) {
      throw new SluiceException("the video has no frames to send");
    }
    double end = captured / frameRate;
    runUntil(end + settings.playoutSeconds());
    return new SimulationResult(frames, link.use(end));
  }

  private void retarget(double now) {
    double target = Math.max(estimator.target(now), MIN_BITRATE);
    encoder.setBitrate(target);
    if (settings.bufferSeconds() > 0) {
      double maxrate =
          Math.max(Math.max(estimator.bandwidth(), target), MIN_REFILL_BITS * frameRate);
      encoder.setBuffer(maxrate, Math.max(maxrate * settings.bufferSeconds(), MIN_BUFFER_BITS));
    }
  }

  private void arrive(Packet packet, Passage passage) {
    decoder.decode(packet.bytes()).forEach(screen::receive);
    boolean waitsForIntra = decoder.format().isEmpty();
    Optional<Loss> loss = decoder.loss();
    EncodedFrame frame = packet.frame();
    double reported = passage.end() + 2 * network.delaySeconds();
    at(
        reported,
        () -> {
          double seconds = passage.end() - passage.start();
          estimator.acknowledged(frame.index(), reported, frame.bytes(), seconds);
          loss.ifPresent(encoder::reportLoss);
          if (waitsForIntra && frame.index() > lastIntra) {
            encoder.requestKeyFrame();
          }
        });
  }

  private void show(double sent, EncodedFrame frame, OptionalDouble queued, boolean lost) {
    Screen.Showing showing = screen.showNext();
    frames.add(
        new SimulatedFrame(
            sent,
            network.trace().bitsPerSecondAt(sent),
            frame.targetBits().orElseThrow() * frameRate,
            frame.type(),
            frame.bytes(),
            frame.rescue(),
            queued,
            lost,
            showing.frozen() || frame.rescue() == Rescue.REPEATED,
            showing.psnrYuv()));
  }

  private void at(double time, Runnable action) {
    events.add(new Event(time, scheduled++, action));
  }

  private void runUntil(double time) {
    while (!events.isEmpty() && events.element().time() <= time) {
      events.remove().action().run();
    }
  }
}
