package io.sluice.control.baseline;

import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.rule.Cascade;
import io.sluice.video.VideoFormat;

/**
 * What the published baselines share, so that they differ only in how they treat predicted frames:
 * the 40-frame window, a first lambda judged from the first picture, and intra frames that are
 * better than their neighbours by a tuned offset.
 */
public abstract class WindowedController implements RateController {
  private static final double MAX_INTRA_STEP = 0.7;

  private final VideoFormat format;
  private final RateHints hints;
  private final Cascade intraOffsets;
  private final SlidingWindow window;
  private double base = Double.NaN;
  private double share;
  private double lastIntraBits;
  private double usualShare = Double.NaN;
  private boolean predictedSinceIntra;

  /** Creates a controller whose intra frames have this offset, where 32 frames lean on them. */
  protected WindowedController(VideoFormat format, RateHints hints, double intraOffset) {
    this.format = format;
    this.hints = hints;
    intraOffsets = Cascade.intraOnly(intraOffset);
    window = new SlidingWindow(format);
  }

  /**
   * Chooses a predicted frame's log lambda.
   *
   * @param bitsPerPixel the mean that the window leaves for predicted frames
   */
  protected abstract double logLambda(Observation now, double bitsPerPixel);

  /** Learns from a predicted frame. */
  protected abstract void learn(double logLambda, double bitsPerPixel, Outcome outcome);

  /** Learns from an intra frame. */
  protected void learnIntra(Outcome outcome) {}

  /** Returns the scale of the frame that is being planned. */
  protected double scale() {
    return 1;
  }

  /** Returns the running mean of the predicted frames' log lambda, at first a guess. */
  protected final double base() {
    return base;
  }

  /** Replaces the first guess with a better one. */
  protected final void reviseBase(double better) {
    base = better;
  }

  /** Returns the frames over which the account is being settled. */
  protected final int windowFrames() {
    return window.frames();
  }

  /** Returns the codec's range. */
  protected final LambdaRange range() {
    return hints.lambdaRange();
  }

  /** Called once, before the first frame is planned and after {@link #base} has been guessed. */
  protected void start(Observation first) {}

  /** Sees each frame, of either type, before it is planned. */
  protected void see(Observation now) {}

  @Override
  public final Action plan(Observation observation) {
    if (Double.isNaN(base)) {
      base = GuessedLambda.firstBase(format, hints, intraOffsets, observation);
      start(observation);
    }
    see(observation);
    share = window.open(observation);
    double logLambda =
        observation.type() == FrameType.INTRA
            ? intraLogLambda(observation)
            : logLambda(observation, share / format.pixels());
    return new Action(hints.lambdaRange().clamp(Math.exp(logLambda)), scale());
  }

  @Override
  public final void observe(Outcome outcome) {
    window.spend(outcome);
    if (outcome.repeated()) {
      return;
    }
    predictedSinceIntra = outcome.type() == FrameType.PREDICTED;
    if (predictedSinceIntra) {
      double logLambda = Math.log(outcome.action().lambda());
      learn(logLambda, (double) outcome.bits() / format.pixels(), outcome);
      base += 0.15 * (logLambda - base);
      usualShare = Double.isNaN(usualShare) ? share : usualShare + 0.15 * (share - usualShare);
    } else {
      lastIntraBits = outcome.bits();
      learnIntra(outcome);
    }
  }

  private double intraLogLambda(Observation now) {
    double correction = 0;
    if (predictedSinceIntra) {
      correction = Math.clamp(Math.log(share / usualShare), -MAX_INTRA_STEP, MAX_INTRA_STEP);
    } else if (lastIntraBits > 0) {
      // With no predicted frames between them, intra frames have to hold the rate themselves.
      base += Math.clamp(1.5 * Math.log(share / lastIntraBits), -MAX_INTRA_STEP, MAX_INTRA_STEP);
      base = Math.log(hints.lambdaRange().clamp(Math.exp(base)));
    }

    return base + correction + intraOffsets.offset(0, now.dependents(0));
  }
}
