package io.sluice.video;

import io.sluice.SluiceException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** Puts a failure to read or write into a user's words. */
final class Failures {
  private Failures() {}

  static SluiceException of(String name, IOException failure) {
    var cause =
        switch (failure) {
          case NoSuchFileException _ -> "no such file or folder";
          case AccessDeniedException _ -> "permission denied";
          case FileSystemException e when e.getReason() != null -> e.getReason();
          default -> failure.getMessage() == null ? failure.toString() : failure.getMessage();
        };
    return new SluiceException(name + ": " + cause, failure);
  }
}
