package io.sluice.stream;

import io.sluice.error.Failure;
import io.sluice.io.Failures;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** Where a stream's bytes come from: a file, which can be read again, or any other input. */
public final class StreamSource implements StreamBytes, AutoCloseable {
  private final Optional<Path> file;
  private final String name;
  private InputStream input;

  /** Takes over an input, which messages call by this name. */
  public StreamSource(InputStream input, String name) {
    this(input, name, Optional.empty());
  }

  /** Opens a file. */
  public StreamSource(Path file) {
    this(open(file), file.toString(), Optional.of(file).filter(Files::isRegularFile));
  }

  private StreamSource(InputStream input, String name, Optional<Path> file) {
    this.input = input;
    this.name = name;
    this.file = file;
  }

  /** Returns what messages call it. */
  public String name() {
    return name;
  }

  @Override
  public InputStream input() {
    return input;
  }

  /** Tells whether it can be read again. */
  public boolean canRewind() {
    return file.isPresent();
  }

  /** Reads the file from its start again, where it must still have this header. */
  public StreamReader rewind(StreamHeader header) {
    InputStream again = open(file.orElseThrow());
    close();
    input = again;
    var reader = new StreamReader(this, name);
    if (!reader.header().equals(header)) {
      throw Failure.of(name + ": the file has been replaced by another kind of stream");
    }
    return reader;
  }

  @Override
  public void close() {
    try {
      input.close();
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
  }

  private static InputStream open(Path file) {
    if (Files.isDirectory(file)) {
      throw Failure.of(file + ": this is a folder, not a Sluice stream");
    }
    try {
      return Files.newInputStream(file);
    } catch (IOException e) {
      throw Failures.reading(file, e);
    }
  }
}
