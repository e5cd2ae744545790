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
import java.util.ArrayList;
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
  // For 8 bits, and for 10 if the version has them.
  private final List<MemorySegment> handles = new ArrayList<>();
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
      for (int depth : version < 3 ? List.of(8) : List.of(8, 10)) {
        handles.add(
            Shim.own(
                arena,
                out ->
                    sluice_h.sluice_lite_model_create(
                        version,
                        depth,
                        tensors,
                        sizes,
                        arena.allocateFrom(kernelPath),
                        Runtime.getRuntime().availableProcessors(),
                        out),
                sluice_h::sluice_lite_model_free));
      }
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

    if (format.depth() > maxDepth()) {
      throw new IllegalArgumentException("these weights have no 10-bit samples");
    }
    return new LiteCodec(
        format.depth() == 8 ? handles.getFirst() : handles.getLast(), format, threads, version > 1);
  }

  @Override
  public int maxDepth() {
    return version < 3 ? 8 : 10;
  }

  @Override
  public int maxBframes() {
    return version < 3 ? 0 : 31;
  }

  @Override
  public synchronized void close() {
    if (arena.scope().isAlive()) {
      arena.close();
    }
  }
}
