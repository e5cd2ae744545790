package io.sluice.train.env;

import io.sluice.agent.nn.Inputs;
import java.util.List;

/**
 * One case from which a network of the pacer learns. Each has two outputs, which are the logarithms
 * of factors.
 *
 * @param inputs of the network
 * @param facts what its loss needs
 */
public record Example(Inputs inputs, List<Double> facts) {
  /** The facts in an example. */
  public static final int FACTS = 3;

  /**
   * Returns a frame's example. Bits are shares of the scene's mean frame.
   *
   * @param errorFactor the logarithm of the real error over the rough one
   */
  static Example ofFrame(Inputs inputs, double roughBits, double realBits, double errorFactor) {
    return new Example(inputs, List.of(roughBits, realBits, errorFactor));
  }

  /**
   * Returns an outlook's example. Its two parts are shares of the bits that the frames really took.
   *
   * @param weight how much rode on it
   */
  static Example ofOutlook(Inputs inputs, double trusted, double level, double weight) {
    return new Example(inputs, List.of(trusted, level, weight));
  }
}
