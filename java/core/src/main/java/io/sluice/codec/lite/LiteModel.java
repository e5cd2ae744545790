package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.sluice.bindings.sluice_h;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.codec.lite.LiteWeights.Part;
import io.sluice.error.Failure;
import io.sluice.tensor.Shim;
import io.sluice.tensor.TensorFile;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.List;

/** Quantised weights, and the worker threads that their codecs share. */
public final class LiteModel implements CodecModel {
  public static final LambdaRange LAMBDAS = new LambdaRange(4, 262_144);

  // The cascade is the best that a search found on the validation clips. Above that lambda,
  // shrinking a picture lost more there than it saved.
  private static final RateHints HINTS =
      RateHints.of(LAMBDAS)
          .withUsualLambdas(new LambdaRange(256, 2048))
          .withIntraOffset(2)
          .withCascade(List.of(0.9, 0.0, 0.0, 0.0, 0.4, 0.0, 0.0, 0.0))
          .withScalingLambda(Math.exp(4));

  private final Arena arena = Arena.ofShared();
  private final MemorySegment handle;
  private final long hash;
  private final int version;

  public LiteModel(TensorFile weights, String kernelPath) {
    version = weights.version();
    hash = LiteWeights.hash(weights);
    MemorySegment tensors = arena.allocate(ADDRESS, Part.values().length);
    MemorySegment sizes = arena.allocate(JAVA_LONG, Part.values().length);
    for (Part part : Part.values()) {
      MemorySegment floats = part.in(weights);
      tensors.setAtIndex(ADDRESS, part.number(), floats);
      sizes.setAtIndex(JAVA_LONG, part.number(), floats.byteSize() / Float.BYTES);
    }

    try {
      handle =
          Shim.own(
              arena,
              out ->
                  sluice_h.sluice_lite_model_create(
                      weights.version(),
                      tensors,
                      sizes,
                      arena.allocateFrom(kernelPath),
                      Runtime.getRuntime().availableProcessors(),
                      out),
              sluice_h::sluice_lite_model_free);
    } catch (Failure e) {
      arena.close();
      throw Failure.of(weights.name() + ": " + e.getMessage(), e);
    } finally {
      // The tensors were passed by address, which does not keep their memory alive.
      Reference.reachabilityFence(weights);
    }
  }

  @Override
  public String name() {
    return LiteProvider.NAME;
  }

  @Override
  public long hash() {
    return hash;
  }

  @Override
  public LambdaRange lambdaRange() {
    return LAMBDAS;
  }

  @Override
  public RateHints rateHints() {
    return HINTS;
  }

  @Override
  public LiteCodec open(VideoFormat format, int threads) {

    return new LiteCodec(handle, format, threads, version > 1);
  }

  @Override
  public synchronized void close() {
    if (arena.scope().isAlive()) {
      arena.close();
    }
  }
}
