package io.sluice.control.baseline;

import io.sluice.agent.nn.Mlp;
import io.sluice.codec.CodecModel;
import io.sluice.io.Failures;
import io.sluice.tensor.TensorFile;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;

/**
 * The weights of the {@code zhang} controller.
 *
 * @param codec the name of the codec that they were trained for
 * @param allocation gives the logarithm of each frame's weight in a group
 * @param mapping gives the lambda at which a frame takes a rate
 */
public record ZhangNetworks(String codec, Mlp allocation, Mlp mapping) {
  private static final String KIND = "zhang-networks";
  private static final int VERSION = 1;
  private static final int HIDDEN = 48;

  /** Returns networks of zeros. */
  public static ZhangNetworks blank(String codec) {
    return new ZhangNetworks(
        codec,
        new Mlp(ZhangState.WIDTH, HIDDEN, ZhangState.GROUP),
        new Mlp(ZhangState.WIDTH, HIDDEN, 1));
  }

  /**
   * Reads weights.
   *
   * @throws io.sluice.SluiceException if the file is missing, damaged, or something else
   */
  public static ZhangNetworks read(Path path) {
    try (var arena = Arena.ofConfined()) {
      return from(TensorFile.read(path, KIND, VERSION, arena));
    }
  }

  /** Reads the weights that ship for a codec, or else those for {@code lite}. */
  public static ZhangNetworks shipped(CodecModel model) {
    String name =
        ShippedWeights.find(ZhangNetworks.class, model, "zhang").orElse("lite.zhang.safetensors");
    try (var arena = Arena.ofConfined();
        InputStream in =
            Objects.requireNonNull(ZhangNetworks.class.getResourceAsStream(name), name)) {
      return from(TensorFile.read(in, name, KIND, VERSION, arena));
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
  }

  /** Writes the weights, whole or not at all. */
  public void write(Path path) {
    var tensors =
        Map.of(
            "allocation",
            allocation.parameters().tensor(),
            "mapping",
            mapping.parameters().tensor());
    TensorFile.of(KIND, VERSION, tensors, Map.of("codec", codec)).write(path);
  }

  private static ZhangNetworks from(TensorFile file) {
    ZhangNetworks networks = blank(file.metadata("codec"));
    networks.allocation.parameters().load(file, "allocation");
    networks.mapping.parameters().load(file, "mapping");
    return networks;
  }
}
