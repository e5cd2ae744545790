package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReplacedFileTest {
  @Test
  void theOldFileLeavesTheCacheInStepWithTheNewOneAndKeepsItsBytes(@TempDir Path folder)
      throws IOException {
    byte[] content = new byte[70 << 20];
    new Random(1).nextBytes(content);
    Path path = Files.write(folder.resolve("old.y4m"), content);
    var old = new ReplacedFile(path);

    assertThat(old.makeRoomFor(1)).isEqualTo(32 << 20);
    assertThat(old.makeRoomFor(1)).isEqualTo(32 << 20);
    assertThat(old.makeRoomFor(40 << 20)).isEqualTo(64 << 20);
    assertThat(Files.readAllBytes(path)).isEqualTo(content);
    assertThat(new ReplacedFile(folder.resolve("absent")).makeRoomFor(1 << 30)).isZero();
  }
}
