package io.sluice.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SluiceException;
import io.sluice.codec.paper.checkpoint.Checkpoint;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * PyTorch's two formats, and safetensors, which holds Sluice's own weights and policies too. The
 * legacy format has no checksum, so its mutations reach the pickle reader.
 */
record CheckpointTarget(Path scratch) implements Target {
  @Override
  public List<byte[]> seeds() throws IOException {
    var seeds = new ArrayList<byte[]>();
    for (var name :
        List.of("legacy.pth", "nested-half-legacy.model", "protocol5.pth", "half.safetensors")) {
      try (var sample = Checkpoint.class.getResourceAsStream(name)) {
        seeds.add(sample.readAllBytes());
      }
    }
    var tensors = Map.of("weight", Tensor.of(new float[] {1, 2, 3, 4}, 2, 2));
    TensorFile.of("policy", 1, tensors, Map.of("step", "7")).write(scratch);
    seeds.add(Files.readAllBytes(scratch));
    return seeds;
  }

  @Override
  public boolean accepts(byte[] data) throws IOException {
    try (var arena = Arena.ofConfined()) {
      for (var tensor : Checkpoint.read(Files.write(scratch, data), arena).tensors().values()) {
        // Native code takes the shape on trust, so the memory must be there.
        assertThat(tensor.data().byteSize()).isGreaterThanOrEqualTo(tensor.count());
        assertThat(tensor.count()).isNotNegative();
      }
      return true;
    } catch (SluiceException e) {
      assertThat(e.getMessage()).startsWith(scratch.toString());
      return false;
    }
  }
}
