package io.sluice.control.baseline;

import io.sluice.codec.CodecModel;
import io.sluice.codec.RateHints;
import io.sluice.control.ControllerProvider;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.video.VideoFormat;

/**
 * Proportional-integral control of log lambda, on the logarithm of a frame's bits over its share.
 */
public final class PidController extends WindowedController {
  private static final double MAX_STEP = 0.7;
  private static final double MAX_INTEGRAL = 3;

  private final Tuning tuning;
  private double logLambda = Double.NaN;
  private double lastBitsPerPixel = Double.NaN;
  private double integral;

  /**
   * The method's free values.
   *
   * @param intraOffset of an intra frame's log lambda
   * @param proportional the step in log lambda for an error of one
   * @param integral the same for the sum of the errors
   */
  public record Tuning(double intraOffset, double proportional, double integral) {
    /** Returns the best found for lite on validation clips, or else the codec's offset. */
    static Tuning of(CodecModel model) {
      return model.name().equals("lite")
          ? new Tuning(2.6, 0.3, 1e-4)
          : new Tuning(model.rateHints().intraOffset(), 0.3, 1e-4);
    }
  }

  /** Creates a controller for one video. */
  public PidController(VideoFormat format, RateHints hints, Tuning tuning) {
    super(format, hints, tuning.intraOffset());
    this.tuning = tuning;
  }

  @Override
  protected double logLambda(Observation now, double bitsPerPixel) {
    if (Double.isNaN(logLambda)) {
      return base();
    }
    double error = Math.log(lastBitsPerPixel / bitsPerPixel);
    integral = Math.clamp(integral + error, -MAX_INTEGRAL, MAX_INTEGRAL);
    double step = tuning.proportional() * error + tuning.integral() * integral;
    return logLambda - Math.clamp(step, -MAX_STEP, MAX_STEP);
  }

  @Override
  protected void learn(double codedLogLambda, double bitsPerPixel, Outcome outcome) {
    logLambda = codedLogLambda;
    lastBitsPerPixel = bitsPerPixel;
  }

  /** Makes the controller available as {@code pid}. */
  public static final class Provider implements ControllerProvider {
    @Override
    public String name() {
      return "pid";
    }

    @Override
    public RateController create(Context context) {
      return new PidController(
          context.format(), context.model().rateHints(), Tuning.of(context.model()));
    }
  }
}
