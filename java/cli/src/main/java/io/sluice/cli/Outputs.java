package io.sluice.cli;

import io.sluice.SluiceException;
import io.sluice.io.Failures;
import io.sluice.io.Placing;
import io.sluice.video.VideoWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Checks a command's outputs before any work is done, so that none destroys what it should not. */
final class Outputs {
  /** The name of standard input or output. */
  static final String STANDARD = "-";

  private final Terminal terminal;
  private final boolean overwrite;
  private final List<Path> inputs = new ArrayList<>();
  private final List<Path> claimed = new ArrayList<>();
  private boolean standardClaimed;

  /** Starts with the command's inputs: its operands, and the files that its options name. */
  Outputs(Arguments args, Terminal terminal) {
    this.terminal = terminal;
    overwrite = args.has("overwrite");
    for (var operand : args.operands()) {
      if (operand.equals(STANDARD)) {
        terminal.fileBehind(0).ifPresent(inputs::add);
      } else {
        inputs.add(Path.of(operand));
      }
    }
    for (var option : List.of("weights", "policy", "trace")) {
      inputs.addAll(args.paths(option));
    }
  }

  /** Checks the name of a file that will be written, and returns its path. */
  Path file(String name) {
    var path = Path.of(name);
    if (Files.isDirectory(path) || name.endsWith("/")) {
      throw new UsageException(name + " is a folder; name a file in it");
    }
    claim(path, Files.isRegularFile(path) ? List.of(path) : List.of());
    var folder = path.toAbsolutePath().getParent();
    if (folder != null && !Files.isDirectory(folder)) {
      throw new SluiceException(name + ": cannot write: there is no folder " + folder);
    }
    return path;
  }

  /** Checks the name of a video that will be written, which may be many files. */
  Path video(String name) {
    var path = name.endsWith("/") ? Path.of(name, "im%05d.png") : Path.of(name);
    claim(path, VideoWriter.replaces(path));
    return path;
  }

  /** Checks that standard output is free. */
  void standard() {
    if (standardClaimed) {
      throw new UsageException("only one output can go to standard output");
    }
    standardClaimed = true;
    terminal.fileBehind(1).ifPresent(file -> refuseInput(file, Terminal.OUTPUT_NAME));
  }

  private void claim(Path path, List<Path> replaced) {
    replaced.forEach(file -> refuseInput(file, file.toString()));
    boolean device = Files.exists(path) && !Files.isRegularFile(path) && !Files.isDirectory(path);
    if (!device && claimed.stream().anyMatch(other -> same(other, path))) {
      throw new UsageException(path + " is named for two outputs");
    }
    claimed.add(path);
    if (!overwrite && replaced.isEmpty()) {
      Placing.reserve(path);
    }
    if (!replaced.isEmpty() && !overwrite) {
      throw new UsageException(replaced.getFirst() + " exists; -y replaces it");
    }
  }

  private void refuseInput(Path file, String name) {
    var folder = file.toAbsolutePath().resolveSibling("");
    boolean frame = Values.lower(name).endsWith(".png");
    if (inputs.stream().anyMatch(input -> same(input, file) || (frame && same(input, folder)))) {
      throw new UsageException(name + " is both input and output; name another output");
    }
  }

  /** Sees through links, and through a linked folder where the file does not exist yet. */
  private static boolean same(Path first, Path second) {
    try {
      return Files.exists(first) && Files.exists(second)
          ? Files.isSameFile(first, second)
          : resolved(first).equals(resolved(second));
    } catch (IOException e) {
      throw Failures.writing(second, e);
    }
  }

  private static Path resolved(Path path) throws IOException {
    var absolute = path.toAbsolutePath();
    var folder = absolute.getParent();
    return folder != null && Files.isDirectory(folder)
        ? folder.toRealPath().resolve(folder.relativize(absolute))
        : absolute.normalize();
  }
}
