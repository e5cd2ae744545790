package io.sluice.codec.paper;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MemoryTest {
  @Test
  void aVideoThatCannotFitIsRefusedWithBothFigures() {
    var design = new Design(Architecture.DCVC_DC, 1, false);
    var rate = new Ratio(30, 1);
    assertThatCode(() -> Memory.require(design, VideoFormat.of(960, 540, rate), 4_000_000_000L))
        .doesNotThrowAnyException();
    assertThatThrownBy(
            () -> Memory.require(design, VideoFormat.of(1920, 1080, rate), 4_000_000_000L))
        .hasMessageContainingAll(
            "dcvc-dc needs about",
            "1920x1080",
            "4.0 GB are available",
            "spark.executor.memoryOverhead");
  }

  @Test
  void whatIsAvailableIsTheLesserOfTheMachinesAndTheContainers(@TempDir Path root)
      throws IOException {
    assertThat(Memory.available(root)).isGreaterThan(1L << 50);
    Files.writeString(
        Files.createDirectory(root.resolve("proc")).resolve("meminfo"),
        "MemTotal:  9000 kB\nMemAvailable:    3000 kB\nSwapFree:   1000 kB\n");
    Path limit = Files.createDirectories(root.resolve("sys/fs/cgroup")).resolve("memory.max");
    Files.writeString(limit, "max\n");
    assertThat(Memory.available(root)).isEqualTo(4000 * 1024);
    Files.writeString(limit, "2000000\n");
    assertThat(Memory.available(root)).isEqualTo(2_000_000);
  }

  @Test
  void whatAContainerUsesIsNotAvailableButItsPageCacheIs(@TempDir Path root) throws IOException {
    Files.writeString(
        Files.createDirectories(root.resolve("proc/self")).resolve("cgroup"), "0::/yarn/task\n");
    Path group = Files.createDirectories(root.resolve("sys/fs/cgroup/yarn/task")).getParent();
    Files.writeString(group.resolve("memory.max"), "9000\n");
    Files.writeString(group.resolve("memory.current"), "7000\n");
    Files.writeString(
        group.resolve("memory.stat"), "anon 4000\ninactive_file 2000\nactive_file 1000\n");
    assertThat(Memory.available(root)).isEqualTo(5000);
  }
}
