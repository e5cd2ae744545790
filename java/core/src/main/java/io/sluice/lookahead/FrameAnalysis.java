package io.sluice.lookahead;

import io.sluice.bindings.sluice_h;
import java.util.Arrays;

/**
 * What was measured of one source frame, or the mean of several. Every lambda here is a natural
 * logarithm, on the scale of {@code lite}'s. Probes are those of the frame before.
 */
public final class FrameAnalysis {
  private static final int OCTAVES = sluice_h.SLUICE_ANALYSIS_OCTAVES();
  private static final int STEPS = sluice_h.SLUICE_ANALYSIS_STEPS();
  private static final int PROBE = sluice_h.SLUICE_ANALYSIS_PROBE();
  private static final int FIRST_PROBE = 2 * OCTAVES;
  private static final double LN_2 = Math.log(2);
  // The cost of nothing, which keeps a logarithm finite.
  private static final double FLOOR = 0.001;
  private static final double CUT_LOG_LAMBDA = 8;
  // Only placeholders: a network that is given them is also told that they are.
  private static final float USUAL_INTER_SHARE = 0.18F;
  private static final float USUAL_SURVIVAL = 0.85F;

  private final float[] values;
  private final float[] logCosts = new float[FIRST_PROBE];
  private final float[] meanProbe = new float[PROBE];
  private final double motion;

  FrameAnalysis(float[] values) {
    this.values = values;
    for (int i = 0; i < FIRST_PROBE; i++) {
      logCosts[i] = (float) Math.log(values[i] + FLOOR);
    }
    double lengths = 0;
    for (int at = FIRST_PROBE; at < values.length; at += PROBE) {
      lengths += Math.abs(values[at]) + Math.abs(values[at + 1]);
      for (int step = 2; step < 2 + STEPS; step++) {
        meanProbe[step] += values[at + step] * values[at + step + STEPS];
        meanProbe[step + STEPS] += values[at + step + STEPS];
      }
    }
    for (int step = 2; step < 2 + STEPS; step++) {
      meanProbe[step] /= meanProbe[step + STEPS];
    }
    motion = lengths * PROBE / (values.length - FIRST_PROBE);
  }

  static int size(ProbeGrid grid) {
    return FIRST_PROBE + PROBE * grid.count();
  }

  /** Returns the logarithm of its bits per pixel by itself. */
  public double intraLogCost(double logLambda) {
    return between(logCosts, 0, Math.clamp(logLambda / LN_2, 0, OCTAVES - 1.001));
  }

  /** Returns the same, given the frame before. */
  public double interLogCost(double logLambda) {
    return between(logCosts, OCTAVES, Math.clamp(logLambda / LN_2, 0, OCTAVES - 1.001));
  }

  /** Returns the mean length of the probes' motion, in samples. */
  public double motion() {
    return motion;
  }

  /** Returns the share of the last frame's error that would survive in this one. */
  public double survival(double logLambda) {
    return between(meanProbe, 2, stepOf(logLambda));
  }

  /** Returns the logarithm of its bits per pixel given the frame before, at a fine quality. */
  public double change() {
    return interLogCost(CUT_LOG_LAMBDA);
  }

  /** Tells whether it has next to nothing that the frame before had not. */
  public boolean isStill() {
    return change() < Math.log(2 * FLOOR);
  }

  /** Returns whether it starts a new scene: it is little predicted, and far less than the last. */
  public boolean isCutAfter(FrameAnalysis last) {
    return change() > intraLogCost(CUT_LOG_LAMBDA) - 0.4 && change() > last.change() + 0.7;
  }

  /** Returns the mean that lies this share of the way to another analysis. */
  public FrameAnalysis toward(FrameAnalysis other, double share) {
    float[] mixed = values.clone();
    for (int i = 0; i < mixed.length; i++) {
      mixed[i] += (float) share * (other.values[i] - mixed[i]);
    }
    return new FrameAnalysis(mixed);
  }

  /** Returns what is taken to follow this frame while nothing is known of its scene's motion. */
  public FrameAnalysis guessedSequel() {
    float[] guessed = values.clone();
    for (int i = 0; i < OCTAVES; i++) {
      guessed[OCTAVES + i] = USUAL_INTER_SHARE * guessed[i];
    }
    for (int at = FIRST_PROBE; at < guessed.length; at += PROBE) {
      Arrays.fill(guessed, at, at + 2, 0);
      Arrays.fill(guessed, at + 2, at + 2 + STEPS, USUAL_SURVIVAL);
    }
    return new FrameAnalysis(guessed);
  }

  /** Returns where a lambda lies among those that the probes were measured at. */
  public static float stepOf(double logLambda) {
    return (float) Math.clamp((logLambda / LN_2 - 5) / 3, 0, STEPS - 1.001);
  }

  public float motionX(int probe) {
    return values[FIRST_PROBE + PROBE * probe];
  }

  public float motionY(int probe) {
    return values[FIRST_PROBE + PROBE * probe + 1];
  }

  public float survival(int probe, float step) {
    return between(values, FIRST_PROBE + PROBE * probe + 2, step);
  }

  /** Returns how many of a probe's coefficients are worth coding: at least one. */
  public float detail(int probe, float step) {
    return between(values, FIRST_PROBE + PROBE * probe + 2 + STEPS, step);
  }

  private static float between(float[] table, int first, double place) {
    int below = first + (int) place;
    return table[below] + (float) (place - (int) place) * (table[below + 1] - table[below]);
  }
}
