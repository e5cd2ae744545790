package io.sluice.io;

import io.sluice.error.Failure;
import java.io.BufferedOutputStream;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/**
 * An output file that appears whole or not at all. Bytes go to a hidden file beside the target,
 * which {@link #commit} renames over it; closing without a commit, or Ctrl-C, removes that file. A
 * device or a named pipe cannot be replaced, so it is written directly.
 */
public final class AtomicFile implements AutoCloseable {
  private static final int KEPT_NAME_LENGTH = 40;

  private final Path name;
  private final Path target;
  private final Path temporary;
  private final OutputStream stream;
  private final FileChannel channel;
  private final Cleanup cleanup;

  private AtomicFile(
      Path name, Path target, Path temporary, OutputStream stream, FileChannel channel) {
    this.name = name;
    this.target = target;
    this.temporary = temporary;
    this.stream = stream;
    this.channel = channel;
    this.cleanup =
        new Cleanup(
            () -> {
              if (!temporary.equals(target)) {
                Files.deleteIfExists(temporary);
              }
            });
  }

  /**
   * Starts a file.
   *
   * @throws io.sluice.SluiceException if nothing can be written there
   */
  public static AtomicFile create(Path path) {
    if (Files.isDirectory(path)) {
      throw Failure.of(path + ": cannot write: it is a folder");
    }
    try {
      boolean exists = Files.exists(path);
      if (exists && !Files.isRegularFile(path)) {
        var device = new FileOutputStream(path.toFile());
        return new AtomicFile(
            path, path, path, new BufferedOutputStream(device, 1 << 16), device.getChannel());
      }
      // The real path, so that a symbolic link stays a link.
      Path target = exists && !Placing.isReserved(path) ? path.toRealPath() : path.toAbsolutePath();
      Path temporary = temporaryBeside(target);
      var output = FileOutput.create(temporary, Optional.of(target).filter(_ -> exists));
      return new AtomicFile(path, target, temporary, output, output.channel());
    } catch (IOException e) {
      throw Failures.writing(path, e);
    }
  }

  /** Replaces a file's content. */
  public static void write(Path path, byte[] content) {
    try (var file = create(path)) {
      file.stream().write(content);
      file.commit();
    } catch (IOException e) {
      throw Failures.writing(path, e);
    }
  }

  /** Replaces a file's content with text in UTF-8. */
  public static void write(Path path, String content) {
    write(path, content.getBytes(StandardCharsets.UTF_8));
  }

  /** Returns a buffered stream to the file. It may be closed before the commit. */
  public OutputStream stream() {
    return stream;
  }

  /** Returns an unbuffered channel to the file; use this or the stream, not both. */
  public FileChannel channel() {
    return channel;
  }

  /** Returns where another process may write the content. It has the target's extension. */
  public Path temporary() {
    return temporary;
  }

  /**
   * Puts the content on disk, then in the target's place.
   *
   * @throws io.sluice.SluiceException if that fails, in which case an earlier file is intact
   */
  public void commit() {
    try {
      if (channel.isOpen()) {
        stream.close();
      }
      if (temporary.equals(target)) {
        return;
      }
      try (var written = new FileInputStream(temporary.toFile())) {
        written.getFD().sync();
      }
      Placing.place(temporary, target);
    } catch (IOException e) {
      throw Failures.writing(name, e);
    }
  }

  /** Drops the content, unless it was committed. */
  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException _) {
      // The content is being dropped, so a failure to finish writing it loses nothing.
    }
    cleanup.run();
  }

  // The name's end is kept for ffmpeg, which picks a container by it; the rest may be too long.
  private static Path temporaryBeside(Path target) {
    String file = String.valueOf(target.getFileName());
    int surplus = Math.max(0, file.codePointCount(0, file.length()) - KEPT_NAME_LENGTH);
    String unique = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
    return target.resolveSibling(
        ".part-" + unique + "-" + file.substring(file.offsetByCodePoints(0, surplus)));
  }
}
