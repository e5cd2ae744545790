package io.sluice.simulation;

import io.sluice.DecoderBuilder;
import io.sluice.EncoderBuilder;
import io.sluice.LiveDecoder;
import io.sluice.LiveEncoder;
import io.sluice.SluiceException;
import io.sluice.loop.Resources;
import io.sluice.video.Frame;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;

/**
 * A live call over a simulated network, with the real encoder and decoder. Coding takes no
 * simulated time, so a result does not depend on the machine.
 *
 * @param network the path
 * @param playoutSeconds from a frame's capture to its time on the screen
 * @param bufferSeconds the size of a hard buffer that follows the sender's estimate of the
 *     bandwidth, or 0 to leave the encoder's own setting
 */
public record Simulation(Network network, double playoutSeconds, double bufferSeconds) {
  private static final double MAX_PLAYOUT_SECONDS = 10;
  private static final double STAGGER_SECONDS = 2;

  /** Checks the values. */
  public Simulation {
    if (!(playoutSeconds > 0 && playoutSeconds <= MAX_PLAYOUT_SECONDS)) {
      throw new IllegalArgumentException(
          "the playout delay is above 0 and at most 10 s, not " + playoutSeconds + " s");
    }
    if (!(bufferSeconds >= 0 && Double.isFinite(bufferSeconds))) {
      throw new IllegalArgumentException("a buffer cannot be " + bufferSeconds + " s long");
    }
  }

  /**
   * Plays a video to its end, through the classes of {@link io.sluice.call}.
   *
   * @param sender the encoder's settings, whose bitrate this call replaces
   * @throws SluiceException if the video has no frames
   */
  public SimulationResult run(
      EncoderBuilder sender, DecoderBuilder receiver, Iterable<Frame> video) {
    return runShared(sender, receiver, video, 1).getFirst();
  }

  /**
   * Likewise for so many calls on one link, each of which starts two seconds after the last. A
   * result's use of the link is that of all.
   */
  public List<SimulationResult> runShared(
      EncoderBuilder sender, DecoderBuilder receiver, Iterable<Frame> video, int calls) {
    return play(sender, receiver, video, Collections.nCopies(calls, RtpTransport::new));
  }

  /**
   * Gives the upper bound: a sender that is told the link's rate at the start, and how long the
   * bottleneck took over each packet.
   */
  public SimulationResult runOracle(
      EncoderBuilder sender, DecoderBuilder receiver, Iterable<Frame> video) {
    return play(sender, receiver, video, List.of(OracleTransport::new)).getFirst();
  }

  private List<SimulationResult> play(
      EncoderBuilder sender,
      DecoderBuilder receiver,
      Iterable<Frame> video,
      List<Function<Call.Parts, Transport>> transports) {
    var events = new Events();
    var link = new Bottleneck(network);
    var calls = new ArrayList<Call>();
    var resources = new Resources();
    try (var arena = Arena.ofConfined()) {
      double frameRate = 1;
      long captured = 0;
      for (Frame frame : video) {
        events.runUntil((double) captured++ / frameRate);
        if (calls.size() < transports.size() && events.now() >= STAGGER_SECONDS * calls.size()) {
          LiveEncoder encoder = sender.bitrate(OracleTransport.MIN_BITRATE).openLive();
          resources.add(encoder::close);
          LiveDecoder decoder = receiver.openLive();
          resources.add(decoder::close);
          var parts =
              new Call.Parts(
                  this, events, link, encoder, decoder, new Screen(arena, encoder.format()));
          calls.add(new Call(parts, transports.get(calls.size()).apply(parts)));
          frameRate = encoder.format().frameRate().value();
        }
        // Cameras in step are the hard case for sharing a link.
        calls.forEach(call -> call.capture(frame));
      }
      if (calls.isEmpty()) {
        throw new SluiceException("the video has no frames to send");
      }
      events.runUntil((double) captured / frameRate);
      double use = link.use(events.now());
      events.runUntil(events.now() + playoutSeconds);
      return calls.stream().map(call -> new SimulationResult(call.frames(), use)).toList();
    } finally {
      resources.close();
    }
  }
}
