package io.sluice;

import io.sluice.io.Failures;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Opens stored streams. */
final class StreamFiles {
  private StreamFiles() {}

  static InputStream open(Path file) {
    if (Files.isDirectory(file)) {
      throw new SluiceException(file + ": this is a folder, not a Sluice stream");
    }
    try {
      return Files.newInputStream(file);
    } catch (IOException e) {
      throw Failures.reading(file, e);
    }
  }
}
