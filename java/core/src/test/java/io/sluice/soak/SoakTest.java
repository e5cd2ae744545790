package io.sluice.soak;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SoakTest {
  /** Each limit is less than a leak of 1 KiB a frame, or of 11 KiB an encoder, would add. */
  @ParameterizedTest
  @CsvSource({"frames, 10000, 3072", "encoders, 1000, 6144"})
  void residentMemoryStaysFlat(String work, String count, long maxGrowthKib)
      throws IOException, InterruptedException {
    var command = new ArrayList<String>();
    command.add(Path.of(System.getProperty("java.home"), "bin/java").toString());
    command.addAll(List.of("-Xms32m", "-Xmx32m", "-XX:+AlwaysPreTouch", "-XX:+UseSerialGC"));
    // The optimising compiler's own memory comes and goes by tens of megabytes.
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "--enable-native-access=ALL-UNNAMED"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(Soak.class.getName(), work, count));
    var process =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    List<Long> resident;
    try (var output = process.inputReader()) {
      resident = output.lines().map(Long::valueOf).toList();
    }
    System.out.println("Resident KiB after each tenth of " + count + " " + work + ": " + resident);

    assertThat(process.waitFor()).isZero();
    assertThat(resident).hasSize(10);
    // The lowest of three, since malloc hands memory back in its own time.
    long growth =
        Collections.min(resident.subList(7, 10)) - Collections.min(resident.subList(1, 4));
    assertThat(growth).as("%s", resident).isLessThan(maxGrowthKib);
  }
}
