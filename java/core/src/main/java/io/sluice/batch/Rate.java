package io.sluice.batch;

import io.sluice.EncoderBuilder;
import io.sluice.control.FixedLambda;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.Optional;

/** How many bits an encode spends. */
public sealed interface Rate extends Serializable {
  /** Sets this rate on an encoder. */
  EncoderBuilder applyTo(EncoderBuilder builder);

  /** Returns the frames that its controller may see ahead. */
  default int lookahead() {
    return 0;
  }

  private static EncoderBuilder steered(
      EncoderBuilder builder, String controller, String policy, int lookahead) {
    fileOf(policy).ifPresent(builder::policy);
    return builder.controller(controller).lookahead(lookahead);
  }

  private static Optional<Path> fileOf(String policy) {
    return policy.isEmpty() ? Optional.empty() : Optional.of(Path.of(policy));
  }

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
   * One lambda for every frame.
   *
   * @param lambda of intra frames too
   */
  record Flat(double lambda) implements Rate {
    @Override
    public EncoderBuilder applyTo(EncoderBuilder builder) {
      return builder.controller(FixedLambda.flat(lambda));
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
      return steered(builder.bitrate(bitsPerSecond), controller, policy, lookahead);
    }

    Optional<Path> policyFile() {
      return fileOf(policy);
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
      return steered(builder.quality(quality), controller, policy, lookahead);
    }
  }
}
