package io.sluice.simulation;

import io.sluice.EncodedFrame;
import io.sluice.video.Frame;
import java.util.OptionalDouble;

/** Steers an encoder, and carries its packets over the bottleneck to a decoder. */
interface Transport {
  /** Codes a frame now, and returns what is known of its way, which fills in as time passes. */
  Journey send(Frame source);

  /** One frame's way. */
  final class Journey {
    final EncodedFrame frame;
    // When its last bit first left the bottleneck.
    OptionalDouble through = OptionalDouble.empty();
    boolean lost;

    Journey(EncodedFrame frame) {
      this.frame = frame;
    }
  }
}
