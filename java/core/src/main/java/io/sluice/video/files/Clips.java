package io.sluice.video.files;

import io.sluice.error.Failure;
import io.sluice.io.Failures;
import io.sluice.io.FileNames;
import io.sluice.video.VideoReader;
import io.sluice.video.png.NumberedFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Finds the videos among files and folders. */
public final class Clips {
  private static final Set<String> CONTAINERS =
      Set.of(
          "mp4", "m4v", "mov", "mkv", "webm", "avi", "ts", "mts", "m2ts", "mpg", "mpeg", "flv",
          "ogv", "wmv", "mxf", "3gp", "ivf", "nut", "gif", "264", "h264", "265", "h265", "hevc");

  private Clips() {}

  /**
   * Lists videos that {@link VideoReader} can open. A file stands for itself. A folder stands for
   * the videos below it, in order of name, among which a folder of numbered PNG frames is one.
   *
   * @throws io.sluice.SluiceException if a path does not exist, or is a folder with no video
   */
  public static List<Path> find(List<Path> paths) {
    var clips = new ArrayList<Path>();
    for (var path : paths) {
      int before = clips.size();
      try {
        var real = path.toRealPath();
        if (Files.isDirectory(real)) {
          collect(path, new HashSet<>(), clips);
        } else {
          clips.add(path);
        }
      } catch (IOException e) {
        throw Failures.reading(path, e);
      }
      if (clips.size() == before) {
        throw Failure.of(path + ": there is no video in this folder");
      }
    }
    return List.copyOf(clips);
  }

  static boolean isContainer(Path file) {
    return CONTAINERS.contains(FileNames.extension(file));
  }

  private static void collect(Path folder, Set<Path> visited, List<Path> clips) throws IOException {
    if (!visited.add(folder.toRealPath())) {
      return;
    }
    List<Path> entries;
    try (var list = Files.list(folder)) {
      entries = list.filter(entry -> !FileNames.of(entry).startsWith(".")).sorted().toList();
    }
    if (entries.stream().anyMatch(NumberedFiles::isFrame)) {
      clips.add(folder);
    }
    for (var entry : entries) {
      if (Files.isDirectory(entry)) {
        collect(entry, visited, clips);
      } else if (isContainer(entry)
          || FileNames.isRaw(entry)
          || FileNames.extension(entry).equals("y4m")) {
        clips.add(entry);
      }
    }
  }
}
