package io.sluice.train.paper;

import io.sluice.codec.paper.Design.Slot;
import java.util.Optional;
import java.util.function.LongToDoubleFunction;

/**
 * The linear transforms from which a slim codec starts: cosines, which are close to the principal
 * components of a residual and of a flow. From random ones, training spends hours finding them.
 */
final class SlimStart {
  private static final int LUMA = 64;

  private SlimStart() {}

  /** Returns a slot's values by index, if it is such a transform. */
  static Optional<LongToDoubleFunction> transform(Slot slot) {
    boolean analysis = slot.name().endsWith(".analysis.weight");
    if (!analysis && !slot.name().endsWith(".synthesis.weight")) {
      return Optional.empty();
    }
    long size = slot.shape().getFirst();
    boolean motion = slot.name().startsWith("motion");
    return Optional.of(
        index -> {
          int latent = (int) (analysis ? index / size : index % size);
          int channel = (int) (analysis ? index % size : index / size);
          return motion ? ofFlow(latent, channel) : ofResidual(latent, channel);
        });
  }

  // Each component has four channels: a square of two by two.
  private static double ofFlow(int latent, int channel) {
    return latent / 4 == channel / 4 ? cosines(2, latent % 4, channel % 2, channel / 2 % 2) : 0;
  }

  // A block is folded twice: a channel's last two bits pick its quarter, and the rest a sample
  // there.
  private static double ofResidual(int latent, int channel) {
    int sample = channel / 4;
    int right = channel % 2;
    int lower = channel / 2 % 2;
    if (channel < LUMA) {
      return latent < LUMA ? cosines(8, latent, 4 * right + sample % 4, 4 * lower + sample / 4) : 0;
    }
    return latent / 16 == channel / 16
        ? cosines(4, latent % 16, 2 * right + sample % 2, 2 * lower + sample / 2 % 2)
        : 0;
  }

  private static double cosines(int side, int frequencies, int x, int y) {
    return cosine(side, frequencies % side, x) * cosine(side, frequencies / side, y);
  }

  private static double cosine(int side, int frequency, int at) {
    return Math.sqrt((frequency == 0 ? 1.0 : 2.0) / side)
        * StrictMath.cos(Math.PI * frequency * (2 * at + 1) / (2 * side));
  }
}
