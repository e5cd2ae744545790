package io.sluice.released.v1;

import io.sluice.EncodeSummary;
import io.sluice.Encoder;
import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;

/** A rate controller of one's own, which lowers lambda while it is in debt. */
public final class OwnController implements RateController {
  private static final double MIN_LOG_LAMBDA = Math.log(16);
  private static final double MAX_LOG_LAMBDA = Math.log(16_384);

  private double logLambda = Math.log(512);
  private double targetBits;
  private double debtFrames;

  /** Creates a controller for one video. */
  public OwnController() {}

  @Override
  public Action plan(Observation frame) {
    targetBits = frame.targetBitsPerFrame();
    double lambda = Math.exp(bounded(logLambda - 0.2 * debtFrames));
    return new Action(frame.type() == FrameType.INTRA ? 2 * lambda : lambda, 1);
  }

  @Override
  public void observe(Outcome outcome) {
    debtFrames += outcome.bits() / targetBits - 1;
    // A debt that lasts moves the base, so that it is paid off and not merely held.
    logLambda = bounded(logLambda - 0.005 * debtFrames);
  }

  private static double bounded(double logLambda) {
    return Math.clamp(logLambda, MIN_LOG_LAMBDA, MAX_LOG_LAMBDA);
  }

  /** Encodes a made-up clip with it. */
  public static void main(String[] args) {
    System.out.printf("asked for 60000 bit/s, reached %.0f%n", encode(60_000).bitrate());
  }

  static EncodeSummary encode(double bitrate) {
    var format = VideoFormat.of(176, 144, new Ratio(30, 1));
    var settings = Encoder.builder(format).bitrate(bitrate).controller(new OwnController());
    try (var video = VideoReader.synthetic(format, 128, 1);
        var encoder = settings.openLive()) {
      video.forEach(encoder::encode);
      return encoder.summary();
    }
  }
}
