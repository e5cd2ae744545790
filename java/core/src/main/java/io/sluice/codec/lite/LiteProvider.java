package io.sluice.codec.lite;

import io.sluice.bindings.sluice_h;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.error.Failure;
import io.sluice.tensor.Shim;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** Installs {@code lite}. It computes in integers on the processor, whatever the device. */
public final class LiteProvider implements CodecProvider {
  static final String NAME = "lite";

  private static final String KERNELS_VARIABLE = "SLUICE_KERNELS";

  /** For {@link java.util.ServiceLoader}. */
  public LiteProvider() {}

  /**
   * Returns the instruction set that the codec uses: {@code avx512}, {@code avx2}, {@code neon} or
   * {@code plain}. It is the fastest, unless {@code SLUICE_KERNELS} names another.
   */
  public static String kernelPath() {
    Shim.load();
    String wanted = Objects.requireNonNullElse(System.getenv(KERNELS_VARIABLE), "");
    try (var arena = Arena.ofConfined()) {
      MemorySegment name = sluice_h.sluice_lite_kernel_path(arena.allocateFrom(wanted));
      if (name.equals(MemorySegment.NULL)) {
        throw Failure.of(
            KERNELS_VARIABLE
                + "="
                + wanted
                + " is no kernel path of this processor; unset it, or use plain");
      }
      return name.getString(0);
    }
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public CodecModel load(List<Path> weights, String device) {
    if (weights.size() > 1) {
      throw Failure.of("lite takes one file of weights, not " + weights.size());
    }
    checkDevice(device);
    try (var arena = Arena.ofConfined()) {
      var file =
          weights.isEmpty()
              ? LiteWeights.shipped(arena)
              : LiteWeights.read(weights.getFirst(), arena);
      return new LiteModel(file, kernelPath());
    }
  }

  @Override
  public Optional<CodecModel> loadShipped(long hash, String device) {
    checkDevice(device);
    try (var arena = Arena.ofConfined()) {
      return LiteWeights.shipped(hash, arena).map(file -> new LiteModel(file, kernelPath()));
    }
  }

  // A GPU is of use to the agent alone, and only asking for one needs LibTorch.
  private static void checkDevice(String device) {
    if (!device.equals("cpu")) {
      Shim.checkDevice(device);
    }
  }
}
