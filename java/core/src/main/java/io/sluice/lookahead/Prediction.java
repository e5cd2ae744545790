package io.sluice.lookahead;

import io.sluice.bindings.sluice_h;
import java.util.List;

/**
 * How well a source frame's planned references predict it, probe by probe. A step is a place among
 * the lambdas at which that was judged.
 */
public final class Prediction {
  static final int STEPS = sluice_h.SLUICE_PREDICTION_STEPS();
  static final int PROBE = sluice_h.SLUICE_PREDICTION_PROBE();
  private static final int SURVIVAL = 6;
  private static final int BITS = SURVIVAL + STEPS;
  private static final float LAST_STEP = STEPS - 1.001F;

  private final float[] values;

  private final List<Long> references;

  Prediction(List<Long> references, float[] values) {
    this.references = references;
    this.values = values;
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
    return at(PROBE * probe + SURVIVAL, step);
  }

  float bits(int probe, float step) {
    return at(PROBE * probe + BITS, step);
  }

  private float at(int first, float step) {
    float place = step < 0 ? 0 : step > LAST_STEP ? LAST_STEP : step;
    int below = first + (int) place;
    return values[below] + (place - (int) place) * (values[below + 1] - values[below]);
  }
}
