package io.sluice.codec.lite;

import io.sluice.bindings.sluice_h;
import io.sluice.tensor.Shim;
import java.lang.foreign.Arena;
import java.util.List;
import java.util.stream.Stream;

/** The kernel paths that this processor can run. */
final class KernelPaths {
  private KernelPaths() {}

  static List<String> available() {
    Shim.load();
    return Stream.of("plain", "avx2", "avx512", "neon")
        .filter(
            name ->
                sluice_h.sluice_lite_kernel_path(Arena.ofAuto().allocateFrom(name)).address() != 0)
        .toList();
  }
}
