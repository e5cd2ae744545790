package io.sluice.simulation;

import io.sluice.DecoderBuilder;
import io.sluice.EncoderBuilder;
import io.sluice.SluiceException;
import io.sluice.video.Frame;
import java.lang.foreign.Arena;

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
   * Plays a video to its end.
   *
   * @param sender the encoder's settings, whose bitrate this call replaces
   * @throws SluiceException if the video has no frames
   */
  public SimulationResult run(
      EncoderBuilder sender, DecoderBuilder receiver, Iterable<Frame> video) {
    try (var arena = Arena.ofConfined();
        var encoder = sender.bitrate(Call.MIN_BITRATE).openLive();
        var decoder = receiver.openLive()) {
      var call = new Call(this, encoder, decoder, new Screen(arena, encoder.format()));
      for (Frame frame : video) {
        call.capture(frame);
      }
      return call.finish();
    }
  }
}
