package io.sluice.io;

import java.io.BufferedOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashSet;
import java.util.Optional;

/**
 * A buffered stream into a regular file, whose earlier bytes can be corrected. Unlike a channel, it
 * stays open when its thread is interrupted.
 */
public final class FileOutput extends BufferedOutputStream {
  private final RandomAccessFile file;

  private FileOutput(RandomAccessFile file) throws IOException {
    super(new FileOutputStream(file.getFD()), 1 << 16);
    this.file = file;
  }

  /**
   * Makes a new file.
   *
   * @param replaced the file that it stands in for. Nobody may read it who cannot read that
   */
  public static FileOutput create(Path path, Optional<Path> replaced) throws IOException {
    if (replaced.isEmpty()) {
      Files.createFile(path);
    } else {
      Files.createFile(
          path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    }
    var output = new FileOutput(new RandomAccessFile(path.toFile(), "rw"));
    if (replaced.isPresent()) {
      restrict(path, replaced.get());
    }
    return output;
  }

  /** Gives a file another's permissions and group, or else nothing for its own group. */
  public static void restrict(Path path, Path model) throws IOException {
    var view = Files.getFileAttributeView(path, PosixFileAttributeView.class);

    PosixFileAttributes theirs = Files.readAttributes(model, PosixFileAttributes.class);
    var allowed = new HashSet<>(theirs.permissions());
    try {
      view.setGroup(theirs.group());
    } catch (IOException _) {
      allowed.removeIf(permission -> permission.name().startsWith("GROUP"));
    }
    try {
      view.setPermissions(allowed);
    } catch (FileSystemException _) {
      // Such a file system, as FAT is, gives all its files the same.
    }
  }

  /** Replaces bytes that have been written. */
  public void rewrite(long position, byte[] bytes) throws IOException {
    flush();
    long end = file.getFilePointer();
    file.seek(position);
    file.write(bytes);
    file.seek(end);
  }

  /** Returns an unbuffered channel to the file. */
  FileChannel channel() {
    return file.getChannel();
  }
}
