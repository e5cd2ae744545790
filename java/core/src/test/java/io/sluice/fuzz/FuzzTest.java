package io.sluice.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The quick part of fuzzing: it keeps the targets working, and the findings fixed. */
class FuzzTest {
  private static final int MUTATIONS = 300;

  @TempDir Path folder;

  static List<String> targets() {
    return Target.NAMES;
  }

  @ParameterizedTest
  @MethodSource("targets")
  void seedsAreAcceptedAndTheirMutationsAreAcceptedOrRefused(String name) throws IOException {
    var random = new Random(1);
    try (var target = Target.named(name, folder.resolve("scratch"))) {
      var seeds = target.seeds();
      for (byte[] seed : seeds) {
        assertThat(target.accepts(seed)).isTrue();
      }
      int refused = 0;
      for (int i = 0; i < MUTATIONS; i++) {
        byte[] seed = seeds.get(i % seeds.size());
        byte[] data =
            Arrays.copyOf(seed, i % 5 == 0 ? 1 + random.nextInt(seed.length) : seed.length);
        data[random.nextInt(data.length)] ^= (byte) (1 << random.nextInt(8));
        refused += target.accepts(data) ? 0 : 1;
      }
      assertThat(refused).isPositive();
    }
  }
}
