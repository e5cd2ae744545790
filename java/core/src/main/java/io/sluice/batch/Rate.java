package io.sluice.batch;

import io.sluice.EncoderBuilder;
import java.io.Serializable;
import java.nio.file.Path;

/** How many bits an encode spends. */
public sealed interface Rate extends Serializable {
  /** Sets this rate on an encoder. */
  EncoderBuilder applyTo(EncoderBuilder builder);

  /**
   * A constant quality.
   *
   * @param lambda of predicted frames
   */
  record Fixed(double lambda) implements Rate {
    @Override
    public EncoderBuilder applyTo(EncoderBuilder builder) {
      return builder.lambda(lambda);
    }
  }

  /**
   * A target.
   *
   * @param bitsPerSecond over the whole stream
   * @param controller the name of what holds it
   * @param policy the absolute path of the controller's weights; empty for those that ship
   * @param lookahead the frames that it may see ahead
   */
  record Target(double bitsPerSecond, String controller, String policy, int lookahead)
      implements Rate {
    @Override
    public EncoderBuilder applyTo(EncoderBuilder builder) {
      builder.bitrate(bitsPerSecond).controller(controller).lookahead(lookahead);
      return policy.isEmpty() ? builder : builder.policy(Path.of(policy));
    }
  }
}
