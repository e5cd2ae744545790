package io.sluice.control.baseline;

import io.sluice.codec.CodecModel;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the controller's weights that ship for a codec: for one model of it, or for all. */
public final class ShippedWeights {
  private ShippedWeights() {}

  /**
   * Returns the name of a resource beside {@code owner}, such as {@code lite.policy.safetensors}.
   */
  public static Optional<String> find(Class<?> owner, CodecModel model, String kind) {
    return Stream.of("%s-%016x".formatted(model.name(), model.hash()), model.name())
        .map(stem -> stem + "." + kind + ".safetensors")
        .filter(name -> owner.getResource(name) != null)
        .findFirst();
  }
}
