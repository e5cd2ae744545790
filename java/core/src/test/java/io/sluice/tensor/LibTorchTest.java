package io.sluice.tensor;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LibTorchTest {
  @TempDir Path site;

  @Test
  void aCudaWheelsOwnNvidiaLibrariesAreLoadedFirstEachAfterWhatItNeeds() throws IOException {
    create(
        "torch/lib/libtorch_cpu.so",
        "torch/lib/libtorch_cuda.so",
        "nvidia/cu13/lib/libcublas.so.13",
        "nvidia/cu13/lib/libcublasLt.so.13",
        "nvidia/cudnn/lib/libcudnn.so.9",
        "nvidia/cudnn/lib/libcudnn_ops.so.9");
    Path link =
        Files.createSymbolicLink(
            Files.createDirectory(site.resolve("app")).resolve("libtorch"), site.resolve("torch"));
    assertThat(names(link))
        .containsExactly(
            "libcublasLt.so.13", "libcublas.so.13", "libcudnn.so.9", "libtorch_cpu.so");
  }

  @Test
  void aCpuWheelLeavesAnotherPackagesNvidiaLibrariesAlone() throws IOException {
    create("torch/lib/libtorch_cpu.so", "nvidia/cudnn/lib/libcudnn.so.9");
    assertThat(names(site.resolve("torch"))).containsExactly("libtorch_cpu.so");
  }

  private void create(String... files) throws IOException {
    for (String file : files) {
      Files.createDirectories(site.resolve(file).getParent());
      Files.createFile(site.resolve(file));
    }
  }

  private static List<String> names(Path folder) {
    return new LibTorch(folder)
        .libraries().stream().map(file -> file.getFileName().toString()).toList();
  }
}
