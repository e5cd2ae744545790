package io.sluice.stream;

import io.sluice.io.AtomicFile;
import io.sluice.io.Failures;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;

/** Where a stream's packets go. Each is flushed as it comes. */
public final class StreamOutput implements AutoCloseable {
  private final OutputStream output;
  private final String name;
  private final Runnable commit;
  private final Closeable owned;

  private StreamOutput(OutputStream output, String name, Runnable commit, Closeable owned) {
    this.output = output;
    this.name = name;
    this.commit = commit;
    this.owned = owned;
  }

  /** Writes a file that appears only when it is finished. */
  public static StreamOutput toFile(Path path) {
    var file = AtomicFile.create(path);
    return new StreamOutput(file.stream(), path.toString(), file::commit, file::close);
  }

  /** Takes over a stream of bytes. */
  public static StreamOutput to(OutputStream output) {
    return new StreamOutput(output, "the output", () -> {}, output);
  }

  /** Returns what messages call it. */
  public String name() {
    return name;
  }

  /** Writes a frame's bytes. */
  public void write(StreamHeader header, FramePacket packet, byte[] bytes) {
    write(bytes);
  }

  /** Writes the stream's end, and completes a file. */
  public void finish(byte[] end) {
    write(end);
    commit.run();
  }

  @Override
  public void close() {
    try {
      owned.close();
    } catch (IOException e) {
      throw Failures.writing(name, e);
    }
  }

  private void write(byte[] bytes) {
    try {
      output.write(bytes);
      output.flush();
    } catch (IOException e) {
      throw Failures.writing(name, e);
    }
  }
}
