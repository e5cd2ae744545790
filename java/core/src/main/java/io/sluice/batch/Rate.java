package io.sluice.batch;

import io.sluice.EncoderBuilder;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.Optional;

/** How many bits an encode spends. */
public sealed interface Rate extends Serializable {
  /** Sets this rate on an encoder. */
  EncoderBuilder applyTo(EncoderBuilder builder);

  /**
   * The plain run.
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
      policyFile().ifPresent(builder::policy);
      return builder.bitrate(bitsPerSecond).controller(controller).lookahead(lookahead);
    }

    Optional<Path> policyFile() {
      return policy.isEmpty() ? Optional.empty() : Optional.of(Path.of(policy));
    }

    Target withBitrate(double other) {
      return new Target(other, controller, policy, lookahead);
    }
  }

  /**
   * A constant quality.
   *
   * @param quality from 0 to 100
   * @param controller the name of what holds it
   * @param policy as for a target
   * @param lookahead likewise
   */
  record Quality(double quality, String controller, String policy, int lookahead) implements Rate {
    @Override
    public EncoderBuilder applyTo(EncoderBuilder builder) {
      builder.quality(quality).controller(controller).lookahead(lookahead);
      return policy.isEmpty() ? builder : builder.policy(Path.of(policy));
    }
  }
}
