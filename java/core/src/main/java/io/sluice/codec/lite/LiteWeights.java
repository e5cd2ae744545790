package io.sluice.codec.lite;

import io.sluice.bindings.sluice_h;
import io.sluice.error.Failure;
import io.sluice.io.Failures;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The file that holds a model of {@code lite}. */
public final class LiteWeights {
  /** The newest version of the file, which is also that of the frames' format. */
  public static final int VERSION = 3;

  private static final String KIND = "lite-weights";
  private static final List<String> SHIPPED =
      List.of("lite-3.safetensors", "lite-2.safetensors", "lite-1.safetensors");

  /** A model's tensors. */
  public enum Part {
    ENTROPY,
    FILTER,
    PRIOR,
    LIGHT_FILTER,
    LIGHT_ENTROPY;

    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }

    public int number() {
      return switch (this) {
        case ENTROPY -> sluice_h.SLUICE_LITE_ENTROPY();
        case FILTER -> sluice_h.SLUICE_LITE_FILTER();
        case PRIOR -> sluice_h.SLUICE_LITE_PRIOR();
        case LIGHT_FILTER -> sluice_h.SLUICE_LITE_LIGHT_FILTER();
        case LIGHT_ENTROPY -> sluice_h.SLUICE_LITE_LIGHT_ENTROPY();
      };
    }

    /** Returns 0 if that version has no such tensor. */
    public long size(int version) {
      Shim.load();
      return sluice_h.sluice_lite_tensor_size(version, number());
    }

    /** Returns this part's floats. A network that the file leaves out has none. */
    MemorySegment in(TensorFile file) {
      return this == PRIOR || file.tensors().containsKey(key())
          ? file.tensor(key(), Tensor.Type.F32, size(file.version())).data()
          : MemorySegment.NULL;
    }
  }

  private LiteWeights() {}

  public static TensorFile of(int version, Map<String, Tensor> tensors) {
    return TensorFile.of(KIND, version, tensors, Map.of());
  }

  /** Returns the weights less the networks that are named: {@code entropy}, {@code filter}. */
  public static TensorFile without(TensorFile weights, List<String> networks) {
    var tensors = new TreeMap<>(weights.tensors());
    tensors.keySet().removeIf(key -> networks.stream().anyMatch(key::endsWith));
    return of(weights.version(), tensors);
  }

  static long hash(TensorFile weights) {
    return HexFormat.fromHexDigitsToLong(weights.checksum(), 0, 16);
  }

  public static TensorFile read(Path path, Arena arena) {
    return TensorFile.read(path, KIND, VERSION, arena);
  }

  /** Returns the newest weights that ship. */
  static TensorFile shipped(Arena arena) {
    return resource(SHIPPED.getFirst(), arena);
  }

  static Optional<TensorFile> shipped(long hash, Arena arena) {
    return SHIPPED.stream()
        .map(name -> resource(name, arena))
        .filter(weights -> hash(weights) == hash)
        .findFirst();
  }

  static TensorFile resource(String name, Arena arena) {
    try (InputStream in = LiteWeights.class.getResourceAsStream(name)) {
      if (in == null) {
        throw Failure.of(name + " is missing from Sluice's jar; reinstall Sluice");
      }
      return TensorFile.read(in, name, KIND, VERSION, arena);
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
  }
}
