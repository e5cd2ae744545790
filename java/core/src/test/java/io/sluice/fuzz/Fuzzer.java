package io.sluice.fuzz;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Jazzer's way in. {@code scripts/fuzz} names the target and a scratch file. */
public final class Fuzzer {
  private static final Target TARGET =
      Target.named(
          System.getProperty("fuzz.target", ""),
          Path.of(System.getProperty("fuzz.scratch", "scratch")));

  private Fuzzer() {}

  public static void fuzzerInitialize() throws IOException {
    int number = 0;
    for (byte[] seed : TARGET.seeds()) {
      Files.write(Path.of("corpus/seed-" + number++), seed);
    }
  }

  public static void fuzzerTestOneInput(byte[] data) throws IOException {
    TARGET.accepts(data);
  }
}
