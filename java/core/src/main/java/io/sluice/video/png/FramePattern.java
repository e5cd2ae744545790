package io.sluice.video.png;

import io.sluice.io.FileNames;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Where PNG frames are written: in a folder, under names with a number from 1.
 *
 * @param folder which may not exist yet
 * @param prefix what comes before the number
 * @param digits the least that the number has; 0 for a single picture with no number
 * @param suffix what comes after it
 */
public record FramePattern(Path folder, String prefix, int digits, String suffix) {
  private static final Pattern NUMBERED = Pattern.compile("(?s)(.*)%(?:0?([1-9]))?d(.*)");

  /** Returns the pattern that a folder, {@code im%d.png} or {@code one.png} stands for. */
  public static Optional<FramePattern> of(Path path) {
    if (Files.isDirectory(path)) {
      return Optional.of(new FramePattern(path, "im", 5, ".png"));
    }
    if (!FileNames.extension(path).equals("png")) {
      return Optional.empty();
    }
    var folder = path.resolveSibling("");
    var match = NUMBERED.matcher(FileNames.of(path));
    if (!match.matches()) {
      return Optional.of(new FramePattern(folder, FileNames.of(path), 0, ""));
    }
    int digits = match.group(2) == null ? 1 : Integer.parseInt(match.group(2));
    return Optional.of(new FramePattern(folder, match.group(1), digits, match.group(3)));
  }

  String name(long number) {
    return digits == 0
        ? prefix
        : prefix + String.format(Locale.ROOT, "%0" + digits + "d", number) + suffix;
  }

  /** Returns the files that have one of these names already. */
  public List<Path> existing() throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    var numbered = Pattern.compile(Pattern.quote(prefix) + "(\\d{0,18})" + Pattern.quote(suffix));
    try (var files = Files.list(folder)) {
      return files.filter(file -> isOurs(numbered, FileNames.of(file))).sorted().toList();
    }
  }

  private boolean isOurs(Pattern numbered, String name) {
    var match = numbered.matcher(name);
    long number = match.matches() ? Long.parseLong("0" + match.group(1)) : 0;
    return name.equals(name(Math.max(number, 1)));
  }
}
