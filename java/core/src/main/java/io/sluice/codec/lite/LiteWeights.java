package io.sluice.codec.lite;

import io.sluice.SluiceException;
import io.sluice.bindings.sluice_h;
import io.sluice.io.Failures;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;

/** The file that holds a model of {@code lite}. */
final class LiteWeights {
  private static final String KIND = "lite-weights";
  private static final int VERSION = 1;
  private static final String SHIPPED = "lite-1.safetensors";

  /** A model's tensors. */
  enum Part {
    ENTROPY,
    FILTER,
    PRIOR;

    String key() {
      return name().toLowerCase(Locale.ROOT);
    }

    int number() {
      return switch (this) {
        case ENTROPY -> sluice_h.SLUICE_LITE_ENTROPY();
        case FILTER -> sluice_h.SLUICE_LITE_FILTER();
        case PRIOR -> sluice_h.SLUICE_LITE_PRIOR();
      };
    }

    long size() {
      Shim.load();
      return sluice_h.sluice_lite_tensor_size(number());
    }

    /** Returns this part's floats. A network that the file leaves out has none. */
    MemorySegment in(TensorFile file) {
      return this == PRIOR || file.tensors().containsKey(key())
          ? file.tensor(key(), Tensor.Type.F32, size()).data()
          : MemorySegment.NULL;
    }
  }

  private LiteWeights() {}

  static TensorFile of(Map<String, Tensor> tensors) {
    return TensorFile.of(KIND, VERSION, tensors, Map.of());
  }

  static TensorFile read(Path path, Arena arena) {
    return TensorFile.read(path, KIND, VERSION, arena);
  }

  static TensorFile shipped(Arena arena) {
    try (InputStream in = LiteWeights.class.getResourceAsStream(SHIPPED)) {
      if (in == null) {
        throw new SluiceException(SHIPPED + " is missing from Sluice's jar; reinstall Sluice");
      }
      return TensorFile.read(in, SHIPPED, KIND, VERSION, arena);
    } catch (IOException e) {
      throw Failures.reading(SHIPPED, e);
    }
  }
}
