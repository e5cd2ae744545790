package io.sluice.codec.paper;

import io.sluice.bindings.sluice_h;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.tensor.Shim;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** A network on its device, and the codec for intra frames if it has none of its own. */
public final class PaperModel implements CodecModel {
  private final Design design;
  private final Architecture architecture;
  private final boolean rgb;
  private final int unitLambda;
  private final long hash;

  private final String device;
  private final @Nullable CodecModel intraModel;
  private final Arena arena = Arena.ofShared();
  private final MemorySegment handle;

  /** Copies the parameters, and takes over closing the intra model. */
  public PaperModel(Parameters parameters, String device, @Nullable CodecModel intraModel) {
    design = parameters.design();
    this.architecture = design.architecture();
    this.rgb = parameters.rgb();
    this.unitLambda = parameters.unitLambda();
    this.hash = parameters.hash(intraModel == null ? 0 : intraModel.hash());

    this.device = device;
    this.intraModel = intraModel;
    try {
      handle =
          Shim.own(
              arena,
              out ->
                  sluice_h.sluice_paper_model_create(
                      arena.allocateFrom(design.architecture().networkName()),
                      design.narrowing(),
                      design.modulated() ? 1 : 0,
                      parameters.values(),
                      parameters.count(),
                      arena.allocateFrom(device),
                      out),
              sluice_h::sluice_paper_model_free);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  @Override
  public String name() {
    return architecture.codecName();
  }

  @Override
  public long hash() {
    return hash;
  }

  @Override
  public LambdaRange lambdaRange() {
    return architecture.lambdaRange();
  }

  /** These codecs are trained on a few frames at a time, and tested with this distance. */
  @Override
  public int longestGop() {
    return 32;
  }

  @Override
  public RateHints rateHints() {
    return architecture.rateHints();
  }

  @Override
  public String device() {
    return device;
  }

  @Override
  public PaperCodec open(VideoFormat format, int threads) {
    return open(format, threads, Convention.KEPT);
  }

  /** Opens a codec that encodes by this convention. Any codec decodes all of them. */
  public PaperCodec open(VideoFormat format, int threads, Convention convention) {
    if (threads < 1) {
      throw new IllegalArgumentException("threads must be 1 or more, not " + threads);
    }
    if (device.equals("cpu")) {
      Memory.require(design, format, Memory.available());
    }
    return new PaperCodec(
        this,
        format,
        threads,
        convention,
        intraModel == null ? null : intraModel.open(format, threads));
  }

  MemorySegment handle() {
    return handle;
  }

  /** Tells whether its networks see RGB. */
  public boolean isRgb() {
    return rgb;
  }

  Architecture architecture() {
    return architecture;
  }

  float step(double lambda) {
    return Parameters.step(unitLambda, lambda);
  }

  @Override
  public synchronized void close() {
    if (arena.scope().isAlive()) {
      arena.close();
      if (intraModel != null) {
        intraModel.close();
      }
    }
  }
}
