package io.sluice.tensor;

import io.sluice.bindings.sluice_h;
import io.sluice.error.Failure;
import io.sluice.io.AtomicFile;
import io.sluice.io.Failures;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.lang.module.ModuleFinder;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;

/** Finds the shim among the program's resources, and loads it if its versions fit. */
final class ShimLoader {
  private static final String PLAIN = "libsluice.so";
  private static final String WITH_TORCH = "libsluice_torch.so";
  private static final String PLATFORM =
      System.getProperty("os.name").toLowerCase(Locale.ROOT)
          + "-"
          + System.getProperty("os.arch").replace("amd64", "x86_64");

  private ShimLoader() {}

  static void load(Settings settings) {
    requireOwnVersion(properties(resource("shim.properties")).getProperty("sluice", "unknown"));
    link(asFile(resource(PLAIN), settings.cache()));
    requireOwnVersion(sluice_h.sluice_version().getString(0));
  }

  static void loadTorch(Settings settings) {
    LibTorch libTorch = LibTorch.find(settings, libTorchVersion());
    Path library = asFile(resource(WITH_TORCH), settings.cache());
    libTorch.load();
    link(library);
  }

  @SuppressWarnings("restricted")
  private static void link(Path library) {
    try {
      // Not libraryLookup: the generated bindings look among their class loader's libraries.
      System.load(library.toString());
    } catch (UnsatisfiedLinkError e) {
      throw Failure.of("cannot load the shim: " + e.getMessage(), e);
    }
  }

  static String sluiceVersion() {
    URL file = Objects.requireNonNull(ShimLoader.class.getResource("sluice.properties"));
    return properties(file).getProperty("version", "unknown");
  }

  static String libTorchVersion() {
    return properties(resource("shim.properties")).getProperty("libtorch", "unknown");
  }

  static List<URL> libraries() {
    return List.of(resource(PLAIN), resource(WITH_TORCH));
  }

  static void requireOwnVersion(String shim) {
    if (!shim.equals(sluiceVersion())) {
      throw Failure.of(
          "the shim is from Sluice %s, and the library is %s; use the same version of both"
              .formatted(shim, sluiceVersion()));
    }
  }

  /** Copies a shim out of its jar, under a name that its content decides: no copy can be stale. */
  static Path asFile(URL library, Path cache) {
    if (library.getProtocol().equals("file")) {
      return Path.of(URI.create(library.toString()));
    }
    byte[] content;
    try (InputStream in = library.openStream()) {
      content = in.readAllBytes();
    } catch (IOException e) {
      throw Failures.reading(library, e);
    }
    String hash = HexFormat.of().formatHex(Checksum.sha256().digest(content), 0, 8);
    Path copy = cache.resolve("libsluice-" + hash + ".so");
    try {
      if (!Files.isRegularFile(copy) || !Arrays.equals(Files.readAllBytes(copy), content)) {
        Files.createDirectories(cache);
        AtomicFile.write(copy, content);
      }
    } catch (IOException | Failure e) {
      throw Failure.of(
          "cannot unpack the shim into %s; set SLUICE_CACHE to a folder that can be written"
              .formatted(cache),
          e);
    }
    return copy;
  }

  private static URL resource(String file) {
    String name = "sluice-shim/" + PLATFORM + "/" + file;
    return inInstallation(name)
        .or(() -> Optional.ofNullable(ShimLoader.class.getClassLoader().getResource(name)))
        .or(() -> onModulePath(name))
        .orElseThrow(
            () ->
                Failure.of(
                    "the shim is missing; add io.sluice:sluice-core:%s with the classifier %s"
                        .formatted(sluiceVersion(), PLATFORM)));
  }

  // bin/sluice keeps the shim unpacked, so that it runs where nothing can be written.
  private static Optional<URL> inInstallation(String name) {
    String folder = System.getProperty("sluice.shim");
    try {
      return folder == null ? Optional.empty() : Optional.of(Path.of(folder, name).toUri().toURL());
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
  }

  // No module requires the shim's jar, so on the module path it is present but never resolved.
  private static Optional<URL> onModulePath(String name) {
    String[] entries = System.getProperty("jdk.module.path", "").split(File.pathSeparator, 0);
    Path[] paths =
        Arrays.stream(entries).filter(e -> !e.isEmpty()).map(Path::of).toArray(Path[]::new);
    var module = ModuleFinder.of(paths).find("io.sluice.shim");
    if (module.isEmpty()) {
      return Optional.empty();
    }
    try (var reader = module.get().open()) {
      Optional<URI> found = reader.find(name);
      return found.isEmpty() ? Optional.empty() : Optional.of(found.get().toURL());
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
  }

  private static Properties properties(URL file) {
    try (InputStream in = file.openStream()) {
      var properties = new Properties();
      properties.load(in);
      return properties;
    } catch (IOException e) {
      throw Failures.reading(file, e);
    }
  }
}
