package io.sluice.io;

import java.nio.file.Path;
import java.util.Locale;
import java.util.Set;

/** What a file's name says about its kind. */
public final class FileNames {
  private static final Set<String> RAW = Set.of("yuv", "i420", "raw");

  private FileNames() {}

  public static String of(Path path) {
    var name = path.getFileName();
    return name == null ? "" : name.toString();
  }

  /** Returns what follows the last dot, in lower case; empty if there is no dot. */
  public static String extension(Path path) {
    var name = of(path);
    int dot = name.lastIndexOf('.');
    return dot < 0 ? "" : name.substring(dot + 1).toLowerCase(Locale.ROOT);
  }

  public static boolean isRaw(Path path) {
    return RAW.contains(extension(path));
  }
}
