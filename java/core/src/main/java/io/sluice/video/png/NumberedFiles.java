package io.sluice.video.png;

import io.sluice.io.BadVideoException;
import io.sluice.io.FileNames;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Finds the frames in a folder of PNG files, such as {@code im1.png} to {@code im10.png}. */
public final class NumberedFiles {
  private static final Pattern NUMBERED = Pattern.compile("(?is)(.*?)(\\d+)(\\D*)\\.png");

  private NumberedFiles() {}

  /** Tells whether a file may be a frame. Hidden ones, such as macOS leaves, are not. */
  public static boolean isFrame(Path file) {
    var name = FileNames.of(file);
    return !name.startsWith(".") && NUMBERED.matcher(name).matches() && Files.isRegularFile(file);
  }

  /** Returns a folder's frames in numeric order. */
  public static List<Path> in(Path folder, Consumer<String> notices) throws IOException {
    List<Path> files;
    try (var entries = Files.list(folder)) {
      files = entries.filter(NumberedFiles::isFrame).sorted().toList();
    }
    if (files.isEmpty()) {
      throw new BadVideoException("it is a folder with no numbered PNG frames in it");
    }
    var first = FileNames.of(files.getFirst());
    var frames = new TreeMap<BigInteger, Path>();
    for (var file : files) {
      var name = FileNames.of(file);
      if (!part(name, "$1#$3").equalsIgnoreCase(part(first, "$1#$3"))) {
        throw new BadVideoException(
            first + " and " + name + " are not of one series; keep one clip in a folder");
      }
      var twin = frames.put(new BigInteger(part(name, "$2")), file);
      if (twin != null) {
        throw new BadVideoException(FileNames.of(twin) + " and " + name + " have the same number");
      }
    }
    var expected = frames.firstKey();
    for (var number : frames.keySet()) {
      if (!number.equals(expected)) {
        notices.accept("frame number " + expected + " is missing; gaps are closed up");
        break;
      }
      expected = expected.add(BigInteger.ONE);
    }
    return List.copyOf(frames.values());
  }

  private static String part(String name, String groups) {
    return NUMBERED.matcher(name).replaceFirst(groups);
  }
}
