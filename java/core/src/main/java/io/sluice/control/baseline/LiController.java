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
 * In the style of Li et al. (2022). Rate and distortion are power laws of lambda. A frame's lambda
 * is the group's, times the weight of its distortion: itself, plus what it passes on to the later
 * frames of its group of four. How much is passed on is estimated as the video is coded.
 */
public final class LiController extends WindowedController {
  private static final int GROUP = 4;
  private static final double RATE_SLOPE = 1.367;
  // Distortion against lambda, where nothing is inherited.
  private static final double DISTORTION_EXPONENT = -0.65;

  private final Tuning tuning;
  private final List<Hyperbola> rates = new ArrayList<>();
  private double lastLogDistortion;
  private double lastLogLambda;
  private double response = 0.3 * DISTORTION_EXPONENT;
  private double excitation = 1;
  private int place;

  /**
   * The method's free values.
   *
   * @param intraOffset of an intra frame's log lambda
   * @param strength the power to which the weights are raised
   * @param rate of the rate model's update
   */
  public record Tuning(double intraOffset, double strength, double rate) {
    /**
     * Returns the best found for lite on validation clips, or else the codec's offset and the plain
     * weights.
     */
    static Tuning of(CodecModel model) {
      return model.name().equals("lite")
          ? new Tuning(2, 1.4, 0.3)
          : new Tuning(model.rateHints().intraOffset(), 1, 0.3);
    }
  }

  /** Creates a controller for one video. */
  public LiController(VideoFormat format, RateHints hints, Tuning tuning) {
    super(format, hints, tuning.intraOffset());
    this.tuning = tuning;
  }

  @Override
  protected double logLambda(Observation now, double bitsPerPixel) {
    if (rates.isEmpty()) {
      for (int i = 0; i < GROUP; i++) {
        double offset = offset(i) - offset(GROUP / 2);
        rates.add(
            new Hyperbola(
                base() + offset, bitsPerPixel * Math.exp(offset), RATE_SLOPE, tuning.rate()));
      }
    }
    place = now.gopPosition() % GROUP;
    int frames = Math.min(windowFrames(), GROUP);
    double low = base() - 2;
    double high = base() + 1;
    while (high - low > 0.004) {
      double middle = (low + high) / 2;
      double total = 0;
      for (int i = place; i < place + frames; i++) {
        total += rates.get(i % GROUP).bitsPerPixel(middle + offset(i % GROUP));
      }
      if (total > frames * bitsPerPixel) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return low + offset(place);
  }

  @Override
  protected void learn(double logLambda, double bitsPerPixel, Outcome outcome) {
    rates.get(place).learn(logLambda, bitsPerPixel);
    double logDistortion = logDistortion(outcome);
    double step = logLambda - lastLogLambda;
    // Only a fall in lambda shows inheritance: a rise is paid for with new bits.
    if (step < 0) {
      response = 0.95 * response + step * (logDistortion - lastLogDistortion);
      excitation = 0.95 * excitation + step * step;
    }
    lastLogLambda = logLambda;
    lastLogDistortion = logDistortion;
  }

  @Override
  protected void learnIntra(Outcome outcome) {
    lastLogLambda = Math.log(outcome.action().lambda());
    lastLogDistortion = logDistortion(outcome);
  }

  private static double logDistortion(Outcome outcome) {
    return -outcome.distortion().psnrYuv() * Math.log(10) / 10;
  }

  private double offset(int placeInGroup) {
    double inherited = Math.clamp(1 - response / excitation / DISTORTION_EXPONENT, 0.05, 0.98);
    double weight = (1 - Math.pow(inherited, GROUP - placeInGroup)) / (1 - inherited);
    return tuning.strength() * Math.log(weight);
  }

  /** Makes the controller available as {@code li}. */
  public static final class Provider implements ControllerProvider {
    @Override
    public String name() {
      return "li";
    }

    @Override
    public RateController create(Context context) {
      return new LiController(
          context.format(), context.model().rateHints(), Tuning.of(context.model()));
    }
  }
}
