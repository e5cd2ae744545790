package io.sluice.simulation;

import io.sluice.EncodedFrame;
import io.sluice.LiveDecoder;
import io.sluice.LiveEncoder;
import io.sluice.Rescue;
import io.sluice.video.Frame;
import java.util.ArrayList;
import java.util.List;

/** One simulated call, from the camera to the screen. */
final class Call {
  private final Parts parts;
  private final Transport transport;
  private final List<Shown> shown = new ArrayList<>();

  /** What a call is made of. Other calls may share the events and the link. */
  record Parts(
      Simulation settings,
      Events events,
      Bottleneck link,
      LiveEncoder encoder,
      LiveDecoder decoder,
      Screen screen) {}

  private record Shown(double sent, Transport.Journey journey, Screen.Showing showing) {}

  Call(Parts parts, Transport transport) {
    this.parts = parts;
    this.transport = transport;
  }

  /** Sends a frame now. */
  void capture(Frame source) {
    double now = parts.events().now();
    parts.screen().expect(source);
    Transport.Journey journey = transport.send(source);
    parts
        .events()
        .at(
            now + parts.settings().playoutSeconds(),
            () -> shown.add(new Shown(now, journey, parts.screen().showNext())));
  }

  /** Returns the frames whose time on the screen has come. */
  List<SimulatedFrame> frames() {
    return shown.stream().map(this::describe).toList();
  }

  private SimulatedFrame describe(Shown one) {
    EncodedFrame frame = one.journey.frame;
    return new SimulatedFrame(
        one.sent,
        parts.settings().network().trace().bitsPerSecondAt(one.sent),
        frame.targetBits().orElseThrow() * parts.encoder().format().frameRate().value(),
        frame.type(),
        frame.bytes(),
        frame.rescue(),
        one.journey.through.stream().map(time -> time - one.sent).findFirst(),
        one.journey.lost,
        one.showing.frozen() || frame.rescue() == Rescue.REPEATED,
        one.showing.psnrYuv());
  }
}
