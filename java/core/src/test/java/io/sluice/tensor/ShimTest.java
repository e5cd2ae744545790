package io.sluice.tensor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import io.sluice.bindings.sluice_h;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.net.URI;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ShimTest {
  @TempDir Path folder;

  @Test
  void libTorchComputesOverJavasMemory() {
    Shim.loadTorch();
    try (var arena = Arena.ofConfined()) {
      MemorySegment sum = arena.allocate(ValueLayout.JAVA_FLOAT);
      Shim.check(sluice_h.sluice_sum(arena.allocateFrom(ValueLayout.JAVA_FLOAT, 1, 2, 4), 3, sum));
      assertThat(sum.get(ValueLayout.JAVA_FLOAT, 0)).isEqualTo(7);
    }
  }

  @Test
  void anExceptionInsideLibTorchArrivesAsOneLine() {
    assertThatThrownBy(() -> Shim.setThreads(-1))
        .isInstanceOf(SluiceException.class)
        .hasMessageContaining("positive")
        .hasMessageNotContainingAny("\n", "frame #");
  }

  @ParameterizedTest
  @ValueSource(strings = {"gpu", "", "cuda:", "cuda:-1", "cuda:1x", "cuda:99999999999"})
  void aMisspelledDeviceGetsTheSpellings(String device) {
    assertThatThrownBy(() -> Shim.checkDevice(device)).hasMessageContaining("cpu, cuda or cuda:N");
  }

  @Test
  void anAbsentDeviceIsRefusedWithTheReason() {
    Shim.checkDevice("cpu");
    assertThatThrownBy(() -> Shim.checkDevice("cuda:256"))
        .hasMessageMatching("cannot use cuda:256: .*(CPU alone|CUDA devices).*");
  }

  @Test
  void aHandleIsFreedOnceByItsArenaAndIsUselessAfterwards() {
    var freed = new ArrayList<Long>();
    MemorySegment handle;
    try (var arena = Arena.ofShared()) {
      handle =
          Shim.own(
              arena,
              out -> {
                out.set(ValueLayout.ADDRESS, 0, MemorySegment.ofAddress(64));
                return 0;
              },
              dying -> freed.add(dying.address()));
      assertThat(freed).isEmpty();
    }
    assertThat(freed).containsExactly(64L);
    assertThatThrownBy(() -> sluice_h.sluice_check_device(handle))
        .isInstanceOf(IllegalStateException.class);
  }

  @Test
  void anotherLibTorchIsRefusedWithBothVersions() throws IOException {
    Files.createFile(Files.createDirectory(folder.resolve("lib")).resolve("libtorch_cpu.so"));
    Files.writeString(folder.resolve("build-version"), "2.4.1+cpu\n");
    assertThatThrownBy(() -> LibTorch.find(new Settings(Optional.of(folder), folder), "2.13.0"))
        .hasMessageContainingAll("2.4.1", "2.13.0", "LIBTORCH");
  }

  @Test
  void aShimOfAnotherSluiceIsRefusedWithBothVersions() {
    assertThatThrownBy(() -> ShimLoader.requireOwnVersion("0.0.7"))
        .hasMessageContainingAll("0.0.7", Shim.sluiceVersion());
  }

  @Test
  void aCachedShimIsUsedOnlyIfItIsTheOneInTheJar() throws IOException {
    Path cache = folder.resolve("cache");
    Path old = ShimLoader.asFile(jarHolding("old"), cache);
    URL current = jarHolding("new");
    Path copy = ShimLoader.asFile(current, cache);
    assertThat(copy).isNotEqualTo(old).hasContent("new");
    Files.writeString(copy, "old");
    assertThat(ShimLoader.asFile(current, cache)).hasContent("new");
  }

  @Test
  void aCacheThatCannotBeWrittenNamesTheSettingThatMovesIt() throws IOException {
    Path blocked = Files.createFile(folder.resolve("home")).resolve("cache");
    URL shim = jarHolding("shim");
    assertThatThrownBy(() -> ShimLoader.asFile(shim, blocked)).hasMessageContaining("SLUICE_CACHE");
  }

  private URL jarHolding(String content) throws IOException {
    Path jar = folder.resolve(content + ".jar");
    try (var zip = new ZipOutputStream(Files.newOutputStream(jar))) {
      zip.putNextEntry(new ZipEntry("libsluice.so"));
      zip.write(content.getBytes(StandardCharsets.UTF_8));
    }
    return URI.create("jar:" + jar.toUri() + "!/libsluice.so").toURL();
  }
}
