package io.sluice.tensor;

import io.sluice.error.Failure;
import io.sluice.io.Failures;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.SymbolLookup;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * An installed LibTorch.
 *
 * @param folder holds {@code lib/}
 */
record LibTorch(Path folder) {
  private static final Pattern VERSION = Pattern.compile("(?:^|[\"'])(\\d+\\.\\d+\\.\\d+)");
  private static final List<String> VERSION_FILES =
      List.of("build-version", "include/torch/headeronly/version.h", "version.py");

  /**
   * Finds the given version. C++ has no stable ABI between versions, and a mismatch would crash the
   * JVM, so the version is read from files before anything is loaded.
   */
  static LibTorch find(Settings settings, String version) {
    Path unpacked = settings.cache().resolve("libtorch-" + version);
    Path folder =
        settings
            .libTorch()
            .or(() -> Optional.of(unpacked).filter(Files::isDirectory))
            .or(LibTorch::ofPython)
            .orElse(unpacked);
    String wayOut = "; set LIBTORCH to the folder of LibTorch " + version + " (docs/install.md)";
    if (!Files.isRegularFile(folder.resolve("lib/libtorch_cpu.so"))) {
      // Python's is looked for only where nothing else was named.
      String step =
          settings.libTorch().isPresent()
              ? wayOut
              : "; 'pip install torch==%s' provides it, or set LIBTORCH".formatted(version);
      throw Failure.of(
          "training and the paper's codecs need LibTorch, and there is none in " + folder + step);
    }
    var found = new LibTorch(folder);
    String actual = found.version().orElse("of an unknown version");
    if (!actual.equals(version)) {
      throw Failure.of(
          "%s holds LibTorch %s, and Sluice was built against %s%s"
              .formatted(folder, actual, version, wayOut));
    }
    return found;
  }

  /** Loads the libraries, so that the shim's references to them by name are met. */
  @SuppressWarnings("restricted")
  void load() {
    // The first and last bring in the CUDA runtime and kernels, where this build has them.
    for (String name : List.of("libtorch_global_deps.so", "libtorch_cpu.so", "libtorch.so")) {
      Path library = folder.resolve("lib").resolve(name);
      try {
        if (Files.exists(library)) {
          SymbolLookup.libraryLookup(library, Arena.global());
        }
      } catch (IllegalArgumentException e) {
        throw Failure.of(
            library + ": cannot be loaded; `ldd` on it shows whether a library is missing", e);
      }
    }
  }

  private Optional<String> version() {
    for (String name : VERSION_FILES) {
      Path file = folder.resolve(name);
      if (Files.isRegularFile(file)) {
        try {
          return VERSION.matcher(Files.readString(file)).results().findFirst().map(m -> m.group(1));
        } catch (IOException e) {
          throw Failures.reading(file, e);
        }
      }
    }
    return Optional.empty();
  }

  // The last resort, and the only time that Python runs: launchers say where LibTorch is.
  private static Optional<Path> ofPython() {
    String script =
        "import importlib.metadata as m; print(m.distribution('torch').locate_file('torch'))";
    try {
      Process python =
          new ProcessBuilder("python3", "-c", script)
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      try (var output = python.inputReader(StandardCharsets.UTF_8)) {
        return Optional.ofNullable(output.readLine()).map(Path::of);
      }
    } catch (IOException _) {
      return Optional.empty();
    }
  }
}
