package io.sluice.io;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashSet;
import java.util.Set;
import java.util.function.IntSupplier;

/**
 * Moves finished work to its name. A command that may replace nothing reserves its names, and work
 * never replaces a file that another process has since put under one of them.
 */
public final class Placing {
  private static final ScopedValue<Set<Path>> RESERVED = ScopedValue.newInstance();

  private Placing() {}

  /** Runs a command, within which names can be reserved. */
  public static int within(IntSupplier command) {
    return ScopedValue.where(RESERVED, new HashSet<>()).call(command::getAsInt);
  }

  /** Reserves a name that is free. */
  public static void reserve(Path name) {
    RESERVED.get().add(name.toAbsolutePath());
  }

  /** Tells whether a name is reserved, and has not been written yet. */
  public static boolean isReserved(Path name) {
    return RESERVED.isBound() && RESERVED.get().contains(name.toAbsolutePath());
  }

  /** Moves a file over a target, or else keeps it beside that and fails with its name. */
  public static void place(Path work, Path target) throws IOException {
    if (!isReserved(target) || Files.isSymbolicLink(target)) {
      Files.move(work, target, StandardCopyOption.ATOMIC_MOVE);
    } else if (moveIfFree(work, target)) {
      RESERVED.get().remove(target.toAbsolutePath());
    } else {
      throw keepBeside(work, target);
    }
  }

  /**
   * Moves work to a free name near the one that was taken, and returns the failure that says so.
   */
  public static IOException keepBeside(Path work, Path target) throws IOException {
    String name = FileNames.of(target);
    int stem = name.lastIndexOf('.') > 0 ? name.lastIndexOf('.') : name.length();
    for (int number = 2; ; number++) {
      Path other =
          target.resolveSibling(name.substring(0, stem) + "-" + number + name.substring(stem));
      if (moveIfFree(work, other)) {
        return new IOException("something else wrote it meanwhile, so this result is in " + other);
      }
    }
  }

  // A link is made only if the name is free, in one step. A move looks first, and then replaces.
  private static boolean moveIfFree(Path work, Path target) throws IOException {
    try {
      try {
        Files.createLink(target, work);
        Files.delete(work);
      } catch (FileSystemException _) {
        Files.move(work, target);
      }
      return true;
    } catch (FileAlreadyExistsException _) {
      return false;
    }
  }
}
