package io.sluice.control.baseline;

import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/** Keeps a few evenly spaced pairs of a video's frames, and codes them to fit power laws. */
final class PreCoder implements AutoCloseable {
  private static final int MAX_PAIRS = 6;
  private static final double LAMBDA_STEP = 0.7;
  // A power law favours an end of the range, so that is where it has to be true.
  private static final double SMALL_SCALE = 0.5;

  private final Arena arena = Arena.ofShared();
  private final VideoFormat format;
  private final List<Frame[]> pairs = new ArrayList<>();
  private final Deque<Frame[]> spare = new ArrayDeque<>();
  private long seen;
  private long spacing = 2;

  /**
   * {@code ln y = atOrigin + byLambda * ln lambda + byScale * ln m}.
   *
   * @param atOrigin the constant
   * @param byLambda lambda's exponent
   * @param byScale the scale's exponent
   */
  record PowerLaw(double atOrigin, double byLambda, double byScale) {
    double log(double logLambda, double scale) {
      return atOrigin + byLambda * logLambda + byScale * Math.log(scale);
    }
  }

  /**
   * The two laws of a video's predicted frames.
   *
   * @param rate in bits per pixel
   * @param distortion as mean squared error, up to a factor
   */
  record Fit(PowerLaw rate, PowerLaw distortion) {}

  PreCoder(VideoFormat format) {
    this.format = format;
  }

  /** Sees the next frame. The length is not known, so the spacing doubles as the video goes on. */
  void see(Frame frame) {
    if (seen % spacing == 0 && pairs.size() == MAX_PAIRS) {
      for (int i = MAX_PAIRS - 1; i > 0; i -= 2) {
        spare.add(pairs.remove(i));
      }
      spacing *= 2;
    }
    if (seen % spacing == 0) {
      pairs.add(spare.isEmpty() ? new Frame[] {allocate(), allocate()} : spare.remove());
      frame.copyTo(pairs.getLast()[0]);
    }
    if (seen % spacing <= 1) {
      frame.copyTo(pairs.getLast()[1]);
    }
    seen++;
  }

  /** Codes the pairs around a log lambda; empty if no frame was seen. */
  Optional<Fit> fit(CodecModel model, double logLambda) {
    if (pairs.isEmpty()) {
      return Optional.empty();
    }
    try (Codec codec = model.open(format, 1)) {
      LambdaRange range = model.lambdaRange();
      double centre = Math.log(range.clamp(Math.exp(logLambda)));
      double low = Math.log(range.clamp(Math.exp(centre - LAMBDA_STEP)));
      double high = Math.log(range.clamp(Math.exp(centre + LAMBDA_STEP)));
      double[] lowPoint = measure(codec, new Action(Math.exp(low), 1));
      double[] highPoint = measure(codec, new Action(Math.exp(high), 1));
      // At the lambda that would spend what shrinking saves.
      double raised = Math.log(range.clamp(Math.exp(high) / (SMALL_SCALE * SMALL_SCALE)));
      double[] smallPoint = measure(codec, new Action(Math.exp(raised), SMALL_SCALE));
      double span = Math.max(high - low, 1e-3);
      double shrink = Math.log(SMALL_SCALE);
      double errorByLambda = Math.clamp((highPoint[1] - lowPoint[1]) / span, -1.2, -0.1);
      // A frame that follows its own intra frame is nearly free, which would make bits seem to buy
      // far more than they do, and a smaller picture to save more than its share of the pixels.
      double rateByLambda =
          Math.clamp((highPoint[0] - lowPoint[0]) / span, Math.max(0.4, -errorByLambda), 1.2);
      double rateByScale =
          Math.min((smallPoint[0] - highPoint[0] - rateByLambda * (raised - high)) / shrink, 2);
      double errorByScale =
          (smallPoint[1] - highPoint[1] - errorByLambda * (raised - high)) / shrink;
      return Optional.of(
          new Fit(
              new PowerLaw(highPoint[0] - rateByLambda * high, rateByLambda, rateByScale),
              new PowerLaw(highPoint[1] - errorByLambda * high, errorByLambda, errorByScale)));
    }
  }

  @Override
  public void close() {
    arena.close();
  }

  /** Returns the logarithms of the second frames' mean rate and distortion. */
  private double[] measure(Codec codec, Action action) {
    double bits = 0;
    double decibels = 0;
    for (Frame[] pair : pairs) {
      codec.encode(pair[0], FrameType.INTRA, action);
      CodedFrame coded = codec.encode(pair[1], FrameType.PREDICTED, action);
      bits += 8.0 * (coded.payload().byteSize() + 8) / pairs.size();
      decibels += coded.distortion().psnrYuv() / pairs.size();
    }
    return new double[] {Math.log(bits / format.pixels()), -decibels * Math.log(10) / 10};
  }

  private Frame allocate() {
    return Frame.allocate(arena, format.width(), format.height());
  }
}
