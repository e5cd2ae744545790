package io.sluice.control.baseline;

import io.sluice.agent.nn.Rows;
import io.sluice.codec.RateHints;
import io.sluice.control.ControllerProvider;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * In the style of Zhang et al. (2024): under a 40-frame window, one network shares a group of four
 * frames' bits among them, and another turns each frame's share into a lambda.
 */
public final class ZhangController extends WindowedController {
  private static final int GROUP = ZhangState.GROUP;
  private static final double MAX_STEP = 2;
  private static final double BIAS_RATE = 0.1;

  private final ZhangNetworks networks;
  private final int pixels;
  private final ZhangState state = new ZhangState();
  private final Rows row = new Rows(Arena.ofAuto(), 1, ZhangState.WIDTH, "cpu");
  private final double[] weights = new double[GROUP];
  private double asked;
  private double bias;

  /** Creates a controller for one video. */
  public ZhangController(ZhangNetworks networks, VideoFormat format, RateHints hints) {
    super(format, hints, hints.intraOffset());
    this.networks = networks;
    pixels = format.pixels();
  }

  @Override
  protected void see(Observation now) {
    state.see(now);
  }

  @Override
  protected double logLambda(Observation now, double bitsPerPixel) {
    int place = now.gopPosition() % GROUP;
    if (place == 0 || now.gopPosition() == 1) {
      state.write(row, 0, bitsPerPixel);
      float[] logWeights = networks.allocation().forward(row);
      Arrays.setAll(weights, i -> Math.exp(Math.clamp(logWeights[i], -3, 3)));
    }
    int frames = Math.min(windowFrames(), 3 * GROUP);
    double total =
        IntStream.range(place, place + frames).mapToDouble(i -> weights[i % GROUP]).sum();
    asked = bitsPerPixel * frames * weights[place] / total;
    state.write(row, 0, asked / Math.exp(bias));
    double logLambda = ZhangState.toLogLambda(networks.mapping().forward(row)[0]);
    return Math.clamp(logLambda, base() - MAX_STEP, base() + MAX_STEP);
  }

  @Override
  protected void learn(double logLambda, double bitsPerPixel, Outcome outcome) {
    state.record(logLambda, bitsPerPixel);
    // The mapping errs the same way all through a video, which no window would make up for.
    bias = Math.clamp(bias + BIAS_RATE * Math.min(bitsPerPixel / asked - 1, 2), -1.5, 1.5);
  }

  @Override
  protected void learnIntra(Outcome outcome) {
    state.record(Math.log(outcome.action().lambda()), (double) outcome.bits() / pixels);
  }

  /** Makes the controller available as {@code zhang}. */
  public static final class Provider implements ControllerProvider {
    @Override
    public String name() {
      return "zhang";
    }

    @Override
    public RateController create(Context context) {
      ZhangNetworks networks =
          context
              .policy()
              .map(ZhangNetworks::read)
              .orElseGet(() -> ZhangNetworks.shipped(context.model()));
      String codec = context.model().name();
      if (!networks.codec().equals(codec)) {
        context.warn(
            "zhang's networks are for "
                + networks.codec()
                + "; train them with 'sluice train zhang CLIPS --codec "
                + codec
                + "' and pass them with --policy");
      }
      return new ZhangController(networks, context.format(), context.model().rateHints());
    }
  }
}
