package io.sluice.io;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A temporary folder of files, which goes when it is closed, or at Ctrl-C. */
public final class ScratchFolder implements AutoCloseable {
  private final Path folder;
  private final Cleanup cleanup;

  private ScratchFolder(Path folder) {
    this.folder = folder;
    this.cleanup = new Cleanup(() -> delete(folder));
  }

  /** Makes a folder in the system's place for temporary files. */
  public static ScratchFolder create() {
    try {
      return new ScratchFolder(Files.createTempDirectory("sluice-"));
    } catch (IOException e) {
      throw Failures.writing(System.getProperty("java.io.tmpdir"), e);
    }
  }

  /** Returns the path of a file in it. */
  public Path file(String name) {
    return folder.resolve(name);
  }

  @Override
  public void close() {
    cleanup.run();
  }

  private static void delete(Path folder) throws IOException {
    try (var files = Files.newDirectoryStream(folder)) {
      for (Path file : files) {
        Files.deleteIfExists(file);
      }
    }
    Files.deleteIfExists(folder);
  }
}
