package io.sluice.tensor;

import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where the user has said that native code is, or may be put.
 *
 * @param libTorch {@code $LIBTORCH}, else the {@code sluice.libtorch} property
 * @param cache {@code $SLUICE_CACHE}, else {@code sluice} in the user's cache folder
 */
record Settings(Optional<Path> libTorch, Path cache) {
  static Settings ofThisProcess() {
    Path home = path(System.getenv("HOME")).orElse(Path.of(System.getProperty("user.home")));
    Path caches = path(System.getenv("XDG_CACHE_HOME")).orElse(home.resolve(".cache"));
    return new Settings(
        path(System.getenv("LIBTORCH")).or(() -> path(System.getProperty("sluice.libtorch"))),
        path(System.getenv("SLUICE_CACHE")).orElse(caches.resolve("sluice")));
  }

  private static Optional<Path> path(@Nullable String value) {
    return value == null || value.isEmpty()
        ? Optional.empty()
        : Optional.of(Path.of(value).toAbsolutePath());
  }
}
