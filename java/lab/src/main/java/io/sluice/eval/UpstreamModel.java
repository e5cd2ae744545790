package io.sluice.eval;

import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.codec.paper.Convention;
import io.sluice.codec.paper.PaperCodec;
import io.sluice.codec.paper.PaperModel;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One of the paper's models, run as its authors' tests run it. It serves one trial. */
final class UpstreamModel implements CodecModel {
  private final PaperModel model;
  private @Nullable PaperCodec newest;

  private UpstreamModel(PaperModel model) {
    this.model = model;
  }

  /** Returns such a model if this is one of the paper's, and else the same. */
  static CodecModel of(CodecModel model) {
    return model instanceof PaperModel paper ? new UpstreamModel(paper) : model;
  }

  /**
   * Returns the RGB PSNR of the picture that has just been decoded, or NaN if the networks see
   * YCbCr.
   */
  double rgbPsnr(Frame source) {
    return model.isRgb() ? Objects.requireNonNull(newest).networkPsnr(source) : Double.NaN;
  }

  @Override
  public Codec open(VideoFormat format, int threads) {
    newest = model.open(format, threads, Convention.UPSTREAM);
    return newest;
  }

  @Override
  public String name() {
    return model.name();
  }

  @Override
  public long hash() {
    return model.hash();
  }

  @Override
  public LambdaRange lambdaRange() {
    return model.lambdaRange();
  }

  @Override
  public RateHints rateHints() {
    return model.rateHints();
  }

  @Override
  public String device() {
    return model.device();
  }

  @Override
  public void close() {
    model.close();
  }
}
