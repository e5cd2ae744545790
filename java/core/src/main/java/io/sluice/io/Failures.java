package io.sluice.io;

import io.sluice.error.Failure;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Objects;

/** Puts I/O failures into one line for a user. */
public final class Failures {
  private Failures() {}

  /** Describes a failure to read the thing named. */
  public static Failure reading(Object name, IOException cause) {
    return Failure.of(name + ": cannot read: " + reason(cause), cause);
  }

  /** Describes a failure to write the thing named. */
  public static Failure writing(Object name, IOException cause) {
    return Failure.of(name + ": cannot write: " + reason(cause), cause);
  }

  // The message of most FileSystemExceptions is only a path, and often a temporary one.
  private static String reason(IOException cause) {
    return switch (cause) {
      case NoSuchFileException _ -> "no such file or folder";
      case AccessDeniedException _ -> "permission denied";
      case NotDirectoryException _, FileAlreadyExistsException _ -> "a file is in the way";
      case FileSystemException e -> Objects.requireNonNullElse(e.getReason(), e.toString());
      default -> Objects.requireNonNullElse(cause.getMessage(), cause.toString());
    };
  }
}
