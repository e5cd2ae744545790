package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.sluice.SluiceException;
import io.sluice.bindings.sluice_h;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.lite.LiteWeights.Part;
import io.sluice.tensor.Shim;
import io.sluice.tensor.TensorFile;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;

/** Quantised weights, and the worker threads that their codecs share. */
final class LiteModel implements CodecModel {
  static final LambdaRange LAMBDAS = new LambdaRange(4, 262_144);

  private final Arena arena = Arena.ofShared();
  private final MemorySegment handle;
  private final long hash;
  private final boolean hasEntropyNetworks;

  LiteModel(TensorFile weights, String kernelPath) {
    hash = LiteWeights.hash(weights);
    MemorySegment tensors = arena.allocate(ADDRESS, Part.values().length);
    MemorySegment sizes = arena.allocate(JAVA_LONG, Part.values().length);
    for (Part part : Part.values()) {
      MemorySegment floats = part.in(weights);
      tensors.setAtIndex(ADDRESS, part.number(), floats);
      sizes.setAtIndex(JAVA_LONG, part.number(), floats.byteSize() / Float.BYTES);
    }
    hasEntropyNetworks = Part.ENTROPY.in(weights).byteSize() > 0;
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
    } catch (SluiceException e) {
      arena.close();
      throw new SluiceException(weights.name() + ": " + e.getMessage(), e);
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
  public LiteCodec open(VideoFormat format, int threads) {
    return new LiteCodec(handle, format, threads, hasEntropyNetworks);
  }

  @Override
  public synchronized void close() {
    if (arena.scope().isAlive()) {
      arena.close();
    }
  }
}
