package io.sluice.eval;

import io.sluice.io.Failures;
import io.sluice.io.Ffmpeg;
import io.sluice.tensor.Shim;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** Short texts that change when a file or a program does, each worked out once. */
final class Fingerprints {
  private final Map<String, String> files = new HashMap<>();
  private String program = "";
  private String ffmpeg = "";

  static String digest(String text) {
    return digest(text.getBytes(StandardCharsets.UTF_8));
  }

  private static String digest(byte[] content) {
    return UUID.nameUUIDFromBytes(content).toString();
  }

  /** Goes by size and time, as make does: a clip may be too long to read for this. */
  String ofFile(String path) {
    return files.computeIfAbsent(path, _ -> stamps(Path.of(path)));
  }

  /** Covers the library's classes, the weights and policy that ship in it, and the shim. */
  String ofProgram() {
    if (program.isEmpty()) {
      var location = Fingerprints.class.getProtectionDomain().getCodeSource().getLocation();
      Path library = Path.of(URI.create(location.toString()));
      try {
        var parts = new StringBuilder();
        for (var place : Shim.locations()) {
          try (var shim = place.openStream()) {
            parts.append(digest(shim.readAllBytes()));
          }
        }
        program =
            parts
                + (Files.isDirectory(library)
                    ? stamps(library)
                    : digest(Files.readAllBytes(library)));
      } catch (IOException e) {
        throw Failures.reading(library, e);
      }
    }
    return program;
  }

  String ofFfmpeg() {
    if (ffmpeg.isEmpty()) {
      ffmpeg = digest(Ffmpeg.run(List.of("-version")));
    }
    return ffmpeg;
  }

  private static String stamps(Path root) {
    var stamps = new StringBuilder();
    try (var walk = Files.walk(root.toRealPath())) {
      for (Path file : walk.filter(Files::isRegularFile).sorted().toList()) {
        stamps.append(List.of(file, Files.size(file), Files.getLastModifiedTime(file)));
      }
    } catch (IOException e) {
      throw Failures.reading(root, e);
    }
    return digest(stamps.toString());
  }
}
