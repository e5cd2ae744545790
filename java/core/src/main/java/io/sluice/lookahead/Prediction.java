package io.sluice.lookahead;

import io.sluice.bindings.sluice_h;
import java.util.Arrays;
import java.util.List;

/**
 * How well a source frame's planned references predict it, probe by probe. A step is a place among
 * the lambdas at which that was judged.
 */
final class Prediction {
  static final int STEPS = sluice_h.SLUICE_PREDICTION_STEPS();
  static final int PROBE = sluice_h.SLUICE_PREDICTION_PROBE();
  private static final int SURVIVAL = 6;
  private static final int BITS = SURVIVAL + STEPS;
  private static final float LAST_STEP = STEPS - 1.001F;

  // Before any motion has been seen, a frame is taken to cost this share of its bits alone, half of
  // that where those are few, and to keep the third share of its references' error.
  private static final float GUESSED_SHARE = 0.2F;
  private static final float GUESSED_KNEE = 20;
  private static final float GUESSED_SURVIVAL = 0.85F;

  private final float[] values;
  private final FrameCosts costs;

  private final List<Long> references;

  Prediction(List<Long> references, float[] values) {
    this.references = references;
    this.values = values;
    costs = new FrameCosts(values, values.length - FrameCosts.VALUES);
  }

  /** Returns the floats of a prediction on a grid. */
  static int size(ProbeGrid grid) {
    return PROBE * grid.count() + FrameCosts.VALUES;
  }

  FrameCosts costs() {
    return costs;
  }

  /** Returns the mean that lies this share of the way to another prediction. */
  Prediction toward(Prediction other, float share) {
    float[] mixed = values.clone();
    for (int i = 0; i < mixed.length; i++) {
      mixed[i] += share * (other.values[i] - mixed[i]);
    }
    return new Prediction(references, mixed);
  }

  /** Returns what is taken to follow this frame while nothing is known of its scene's motion. */
  Prediction guessedSequel() {
    float[] guessed = values.clone();
    int curves = values.length - FrameCosts.VALUES;
    for (int at = 0; at < curves; at += PROBE) {
      Arrays.fill(guessed, at + SURVIVAL, at + BITS, GUESSED_SURVIVAL);
    }
    for (int step = 0; step < STEPS; step++) {
      guessed[curves + STEPS + step] =
          GUESSED_SHARE
              * values[curves + step]
              * values[curves + step]
              / (values[curves + step] + GUESSED_KNEE);
      guessed[curves + 3 * STEPS + step] =
          (1 - GUESSED_SURVIVAL) * values[curves + 2 * STEPS + step];
    }
    return new Prediction(references, guessed);
  }

  /** Returns the step of a lambda's natural logarithm, on the scale of {@code lite}'s. */
  static float stepOf(double logLambda) {
    return (float) (logLambda / Math.log(2) - 3);
  }

  /** Returns the numbers of the frames that it is predicted from. */
  List<Long> references() {
    return references;
  }

  /** Returns which of those gives one half of a probe's prediction. */
  int source(int probe, int half) {
    return (int) values[PROBE * probe + 3 * half];
  }

  float motionX(int probe, int half) {
    return values[PROBE * probe + 3 * half + 1];
  }

  float motionY(int probe, int half) {
    return values[PROBE * probe + 3 * half + 2];
  }

  /** Returns the share of the prediction's error that is not coded anew. */
  float survival(int probe, float step) {
    return at(values, PROBE * probe + SURVIVAL, step);
  }

  float bits(int probe, float step) {
    return at(values, PROBE * probe + BITS, step);
  }

  static float at(float[] values, int first, float step) {
    float place = step < 0 ? 0 : step > LAST_STEP ? LAST_STEP : step;
    int below = first + (int) place;
    return values[below] + (place - (int) place) * (values[below + 1] - values[below]);
  }
}
