package io.sluice.control.baseline;

import io.sluice.codec.CodecModel;
import io.sluice.codec.RateHints;
import io.sluice.control.ControllerProvider;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.video.VideoFormat;
import java.util.ArrayList;
import java.util.List;

/**
 * The R-lambda method of HEVC's reference software, in low delay: groups of four frames share their
 * bits by fixed weights, and each place in the group has its own power law from bits to lambda.
 */
public final class RLambdaController extends WindowedController {
  private static final int GROUP = 4;
  private static final double MAX_STEP_IN_PLACE = Math.log(2);
  private static final double MAX_STEP = Math.log(2) * 10 / 3;

  private final Tuning tuning;
  private final double[] weights;
  private final List<Hyperbola> models = new ArrayList<>();
  private final double[] lastInPlace = new double[GROUP];
  private double last;
  private int place;

  /**
   * The method's free values.
   *
   * @param intraOffset of an intra frame's log lambda
   * @param keyWeight the fourth frame's share of a group, beside 2, 3 and 2
   * @param rate of the least-mean-squares update
   */
  public record Tuning(double intraOffset, double keyWeight, double rate) {
    /**
     * Returns the best found for lite on validation clips, or else the codec's offset and the
     * reference software's weight.
     */
    static Tuning of(CodecModel model) {
      return model.name().equals("lite")
          ? new Tuning(2, 10, 0.3)
          : new Tuning(model.rateHints().intraOffset(), 6, 0.3);
    }
  }

  /** Creates a controller for one video. */
  public RLambdaController(VideoFormat format, RateHints hints, Tuning tuning) {
    super(format, hints, tuning.intraOffset());
    this.tuning = tuning;
    double mean = (7 + tuning.keyWeight()) / GROUP;
    weights = new double[] {tuning.keyWeight() / mean, 2 / mean, 3 / mean, 2 / mean};
  }

  @Override
  protected double logLambda(Observation now, double bitsPerPixel) {
    if (models.isEmpty()) {
      last = base();
      for (int i = 0; i < GROUP; i++) {
        lastInPlace[i] = base() + 0.7 * Math.log(weights[i]);
        models.add(new Hyperbola(lastInPlace[i], bitsPerPixel * weights[i], 1.367, tuning.rate()));
      }
    }
    place = now.gopPosition() % GROUP;
    // A window that is cutting a group short must still spend just what it has.
    int frames = Math.min(windowFrames(), 3 * GROUP);
    double total = 0;
    for (int i = 0; i < frames; i++) {
      total += weights[(place + i) % GROUP];
    }
    double wanted = models.get(place).logLambda(bitsPerPixel * frames * weights[place] / total);
    double own = lastInPlace[place];
    wanted = Math.clamp(wanted, own - MAX_STEP_IN_PLACE, own + MAX_STEP_IN_PLACE);
    return Math.clamp(wanted, last - MAX_STEP, last + MAX_STEP);
  }

  @Override
  protected void learn(double logLambda, double bitsPerPixel, Outcome outcome) {
    models.get(place).learn(logLambda, bitsPerPixel);
    lastInPlace[place] = logLambda;
    last = logLambda;
  }

  /** Makes the controller available as {@code r-lambda}. */
  public static final class Provider implements ControllerProvider {
    @Override
    public String name() {
      return "r-lambda";
    }

    @Override
    public RateController create(Context context) {
      return new RLambdaController(
          context.format(), context.model().rateHints(), Tuning.of(context.model()));
    }
  }
}
