package io.sluice.codec.lite;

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
import java.util.HexFormat;

/** Quantised weights, and the worker threads that their codecs share. */
final class LiteModel implements CodecModel {
  static final LambdaRange LAMBDAS = new LambdaRange(4, 262_144);

  private final Arena arena = Arena.ofShared();
  private final MemorySegment handle;
  private final long hash;
  private final boolean hasEntropyNetworks;

  LiteModel(TensorFile weights, String kernelPath) {
    hash = HexFormat.fromHexDigitsToLong(weights.checksum(), 0, 16);
    MemorySegment entropy = Part.ENTROPY.in(weights);
    MemorySegment filter = Part.FILTER.in(weights);
    MemorySegment prior = Part.PRIOR.in(weights);
    hasEntropyNetworks = entropy.byteSize() > 0;
    try {
      handle =
          Shim.own(
              arena,
              out ->
                  sluice_h.sluice_lite_model_create(
                      entropy,
                      entropy.byteSize() / Float.BYTES,
                      filter,
                      filter.byteSize() / Float.BYTES,
                      prior,
                      prior.byteSize() / Float.BYTES,
                      arena.allocateFrom(kernelPath),
                      Runtime.getRuntime().availableProcessors(),
                      out),
              sluice_h::sluice_lite_model_free);
    } catch (SluiceException e) {
      arena.close();
      throw new SluiceException(weights.name() + ": " + e.getMessage(), e);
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
