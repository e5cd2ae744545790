package io.sluice.control.baseline;

import io.sluice.codec.CodecModel;
import io.sluice.control.ControllerProvider;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import java.util.Optional;

/**
 * In the style of Chen et al. (2023). Rate and distortion are each {@code a * lambda^b * m^g},
 * fitted by coding a few evenly spaced frames ahead of time. Every frame gets an equal budget, and
 * the lambda and scale of least distortion within it. This is the one controller that looks ahead.
 */
public final class ChenController extends WindowedController {
  // A change of scale resamples the references, which the power laws know nothing of.
  private static final double SCALE_CHANGE_COST = 0.05;

  private final ControllerProvider.Context context;
  private final Tuning tuning;
  private PreCoder.Fit fit =
      new PreCoder.Fit(new PreCoder.PowerLaw(0, 0.7, 1.5), new PreCoder.PowerLaw(0, -0.6, -3));
  private double rateCorrection;
  private boolean calibrated;
  private double scale = 1;

  /**
   * The method's free values.
   *
   * @param intraOffset of an intra frame's log lambda
   * @param rate of the rate model's update
   */
  public record Tuning(double intraOffset, double rate) {
    /** Returns the best found for lite on validation clips, or else the codec's offset. */
    static Tuning of(CodecModel model) {
      return model.name().equals("lite")
          ? new Tuning(2.6, 0.15)
          : new Tuning(model.rateHints().intraOffset(), 0.15);
    }
  }

  /** Creates a controller for one video. */
  public ChenController(ControllerProvider.Context context, Tuning tuning) {
    super(context.format(), context.model().rateHints(), tuning.intraOffset());
    this.context = context;
    this.tuning = tuning;
  }

  @Override
  protected void start(Observation first) {
    try (var preCoder = new PreCoder(context.format())) {
      if (!context.preview(preCoder::see)) {
        context.warn("chen cannot read this video ahead of coding, so it starts from a guess");
      }
      Optional<PreCoder.Fit> fitted = preCoder.fit(context.model(), base());
      calibrated = fitted.isPresent();
      fit = fitted.orElse(fit);
    }
    if (calibrated) {
      // The intra frame is taken to cost as much as ten others.
      double frames = Math.min(first.gopLength(), first.remainingFrames().orElse(Long.MAX_VALUE));
      double share = first.targetBitsPerFrame() / context.format().pixels() * frames / (frames + 9);
      reviseBase((base() + choose(share)) / 2);
    }
  }

  @Override
  protected double logLambda(Observation now, double bitsPerPixel) {
    if (!calibrated) {
      rateCorrection = Math.log(bitsPerPixel) - fit.rate().log(base(), scale);
      calibrated = true;
    }
    return Math.clamp(choose(bitsPerPixel), base() - 1.5, base() + 1);
  }

  @Override
  protected double scale() {
    return scale;
  }

  @Override
  protected void learn(double logLambda, double bitsPerPixel, Outcome outcome) {
    double expected = fit.rate().log(logLambda, scale) + rateCorrection;
    // The mean of the ratio, not of its logarithm: it is bits that add up.
    double ratio = Math.min(bitsPerPixel / Math.exp(expected), 5);
    rateCorrection += Math.log1p(tuning.rate() * (ratio - 1));
  }

  /** Sets the scale, and returns the log lambda, of least distortion within a budget. */
  private double choose(double bitsPerPixel) {
    double least = Double.POSITIVE_INFINITY;
    double chosen = 0;
    double before = scale;
    for (int percent = 100; percent >= 50; percent -= 10) {
      double candidate = percent / 100.0;
      double wanted = Math.log(bitsPerPixel) - rateCorrection - fit.rate().log(0, candidate);
      double fitting = wanted / fit.rate().byLambda();
      double logLambda = Math.log(range().clamp(Math.exp(fitting)));
      double overspent = Math.max(0, logLambda - fitting);
      double cost =
          fit.distortion().log(logLambda, candidate)
              + 10 * overspent
              + (candidate == before ? 0 : SCALE_CHANGE_COST);
      if (cost < least) {
        least = cost;
        chosen = logLambda;
        scale = candidate;
      }
    }
    return chosen;
  }

  /** Makes the controller available as {@code chen}. */
  public static final class Provider implements ControllerProvider {
    @Override
    public String name() {
      return "chen";
    }

    @Override
    public RateController create(Context context) {
      return new ChenController(context, Tuning.of(context.model()));
    }
  }
}
