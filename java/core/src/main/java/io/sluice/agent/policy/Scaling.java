package io.sluice.agent.policy;

import io.sluice.codec.FrameType;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.pacing.Allocation.Decision;

/** Chooses the scale of each GOP, as a change of scale within one would blur the references. */
public final class Scaling {
  // In decibels. Where scaling pays, camera video loses less than this by it, and text twice as
  // much.
  private static final double MOST_BLUR = 1.8;
  private static final double LAST_RESORT = 3.5;

  private final RateHints hints;
  private final boolean allowed;
  private double scale = 1;

  /** Starts at full size, and stays there unless it is allowed to scale. */
  public Scaling(RateHints hints, boolean allowed) {
    this.hints = hints;
    this.allowed = allowed;
  }

  /** Tells whether a frame has a choice, where the least frames get this log lambda. */
  public boolean isOffered(Observation now, double lambda) {
    return allowed
        && now.type() == FrameType.INTRA
        && !now.schedule().reorders()
        && scarcity(lambda) > 0;
  }

  /**
   * Returns a decision at the scale that holds for its frame.
   *
   * @param own the frame's log lambda
   * @param action the policy's, from -1 to 1
   */
  public Decision apply(
      Observation now, Decision decision, double lambda, double own, double action) {
    if (isOffered(now, lambda)) {
      // On validation, half size wins from a quarter of the lambda at which scaling breaks even.
      double wanted = Math.max(1.13 + 0.3 * action - 0.45 * scarcity(lambda), 0.5);
      boolean pays =
          wanted <= 0.85
              && (scarcity(lambda) > LAST_RESORT
                  || psnr(now, decision, own) - MOST_BLUR
                      < psnr(now, decision.withScale(wanted), own));
      scale = pays ? wanted : 1;
    } else if (now.type() == FrameType.INTRA || scarcity(lambda) < -1) {
      scale = 1;
    }
    return decision.withScale(scale);
  }

  /** Returns how far a log lambda lies below the one at which scaling breaks even. */
  private double scarcity(double lambda) {
    return Math.log(hints.scalingLambda()) - lambda;
  }

  private double psnr(Observation now, Decision decision, double lambda) {
    return now.trial(decision.actionAt(lambda, hints.lambdaRange()))
        .map(outcome -> outcome.distortion().psnrYuv())
        .orElse(Double.NaN);
  }
}
