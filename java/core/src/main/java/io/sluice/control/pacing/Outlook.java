package io.sluice.control.pacing;

import io.sluice.agent.nn.Inputs;
import io.sluice.agent.nn.Mlp;
import io.sluice.lookahead.Trend;

/**
 * What is known of the frames beyond the look-ahead, key frames apart. They go on like the last few
 * at first, and in time take a <i>level</i> that lies between this video's mean and what its target
 * suggests. A trained network corrects both parts. Bits are a frame's payload at the base lambda.
 *
 * @param base the base lambda
 * @param first how far ahead the first of them is
 * @param end how far ahead the frame after the last is
 * @param modelled their mean bits, if they go on like the last few
 * @param trusted the same, each counted by the chance that it does
 * @param doubt the mean chance that one does not
 * @param past what the video's frames have taken so far
 * @param trend how those have changed
 */
public record Outlook(
    double base,
    int first,
    int end,
    double modelled,
    double trusted,
    double doubt,
    Past past,
    Trend trend) {
  /** What the network is given. */
  public static final int INPUTS = 8 + Trend.INPUTS;

  private static final int HIDDEN = 16;
  private static final double MOST_CORRECTION = 3;
  // At a usual base lambda, a frame takes about this share of the target.
  private static final double USUAL_SHARE = 0.55;
  // That guess counts for half at first, and for a quarter after so many frames.
  private static final double USUAL_FRAMES = 4;
  // With no network, the validation clips need 1.5% fewer bits with this than with 1.
  private static final double NEAR_SHARE = 0.8;
  // A still picture may start to move, so no mean counts as under this share of the guess.
  private static final double LEAST_SHARE = 0.02;
  // The margin at the first frame. After so many, half of its logarithm is left.
  private static final double FIRST_CAUTION = 1.4;
  private static final double CAUTIOUS_FRAMES = 15;

  /**
   * What a video's frames have taken so far, those in sight included.
   *
   * @param key a key frame's mean bits
   * @param others the sum of the other frames' bits
   * @param frames the count of those
   * @param richness how many times more bits they take than at a usual base lambda
   */
  public record Past(double key, double others, double frames, double richness) {}

  /** Returns how the bits of such frames grow as the base lambda rises by so much. */
  public static double growth(double rise) {
    return Math.exp(0.6 * rise);
  }

  /** Returns a network of zeros, which corrects nothing. */
  static Mlp newNetwork() {
    return new Mlp(INPUTS, HIDDEN, 2);
  }

  /**
   * Returns the factor that an output of the network stands for: on the trusted bits, or on the
   * level.
   */
  public static double factor(float output) {
    return Math.exp(Math.clamp(output, -MOST_CORRECTION, MOST_CORRECTION));
  }

  /** Returns the level, in a video whose frames have this target. */
  public double level(double target) {
    double guess = guess(target);
    return guess
        * Math.pow(mean(target) / guess, 1 - USUAL_FRAMES / 2 / (past.frames + USUAL_FRAMES));
  }

  /** Returns the level of the frames that are near enough to be forecast one by one. */
  public double nearLevel(double target) {
    return NEAR_SHARE * level(target);
  }

  /**
   * Returns a margin on the network's level. Running short of bits costs more than having some
   * left, and the level is least sure at first. A margin that stayed would leave bits for the last
   * frames.
   */
  double caution() {
    return Math.pow(FIRST_CAUTION, CAUTIOUS_FRAMES / (past.frames + CAUTIOUS_FRAMES));
  }

  /**
   * Returns the network's inputs. None depends on the base lambda: a network that could tell it in
   * training would learn that every video meets its target.
   */
  public Inputs inputs(double target) {
    double guess = guess(target);
    double least = LEAST_SHARE * guess;
    var inputs = new Inputs(INPUTS);
    inputs.add(Math.log((modelled + least) / mean(target)));
    inputs.add(Math.log(mean(target) / guess));
    inputs.add((Math.log((past.key + least) / guess) - 3) / 1.2);
    inputs.add(Math.log((past.key + least) / mean(target)) - 3);
    inputs.addFrames(end - first);
    inputs.add(4.0 / (2 + end - first));
    inputs.add(first > 1);
    inputs.add(2 * doubt - 1);
    trend.addTo(inputs);
    return inputs;
  }

  private double guess(double target) {
    return USUAL_SHARE * target * past.richness;
  }

  private double mean(double target) {
    return (past.others + modelled) / (past.frames + 1) + LEAST_SHARE * guess(target);
  }
}
