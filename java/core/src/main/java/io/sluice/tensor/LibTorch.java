package io.sluice.tensor;

import io.sluice.error.Failure;
import io.sluice.io.Failures;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.SymbolLookup;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * An installed LibTorch.
 *
 * @param folder holds {@code lib/}
 */
record LibTorch(Path folder) {
  private static final Pattern VERSION = Pattern.compile("(?:^|[\"'])(\\d+\\.\\d+\\.\\d+)");
  private static final List<String> VERSION_FILES =
      List.of("build-version", "include/torch/headeronly/version.h", "version.py");

  // Each follows those that it links to.
  private static final List<String> NVIDIA_LIBRARIES =
      List.of(
          "cudart",
          "nvJitLink",
          "nvrtc-builtins",
          "nvrtc",
          "cublasLt",
          "cublas",
          "cudnn",
          "cupti",
          "cufft",
          "curand",
          "cusparse",
          "cusparseLt",
          "cusolver",
          "nccl",
          "nvshmem_host",
          "cufile",
          "nvToolsExt");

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
    for (Path library : libraries()) {
      try {
        SymbolLookup.libraryLookup(library, Arena.global());
      } catch (IllegalArgumentException e) {
        throw Failure.of(
            library + ": cannot be loaded; `ldd` on it shows whether a library is missing", e);
      }
    }
  }

  /**
   * Returns the libraries in the order of loading. A CUDA wheel keeps NVIDIA's in a folder beside
   * its own, and they come first, so that none is missed or taken from the system.
   */
  List<Path> libraries() {
    var libraries = new ArrayList<Path>();
    Path own = folder.resolve("lib");
    try {
      Path nvidia = folder.toRealPath().resolveSibling("nvidia");
      if (Files.exists(own.resolve("libtorch_cuda.so")) && Files.isDirectory(nvidia)) {
        // Each is in a package's lib/, as in nvidia/cudnn/lib or nvidia/cu13/lib.
        try (var files = Files.walk(nvidia, 3, FileVisitOption.FOLLOW_LINKS)) {
          List<Path> found = files.sorted().toList();
          for (String name : NVIDIA_LIBRARIES) {
            found.stream()
                .filter(
                    file -> String.valueOf(file.getFileName()).startsWith("lib" + name + ".so."))
                .findFirst()
                .ifPresent(libraries::add);
          }
        }
      }
    } catch (IOException e) {
      throw Failures.reading(folder, e);
    }
    // The first and last bring in the CUDA kernels, where this build has them.
    Stream.of("libtorch_global_deps.so", "libtorch_cpu.so", "libtorch.so")
        .map(own::resolve)
        .filter(Files::exists)
        .forEach(libraries::add);
    return libraries;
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
