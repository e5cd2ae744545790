package io.sluice.video;

import java.io.IOException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.ServiceLoader;
import java.util.function.Consumer;

/**
 * The kinds of file that {@link VideoReader} and {@link VideoWriter} know. The packages that read
 * and write them are built on this one, so it reaches them through {@link ServiceLoader}.
 */
public interface VideoFiles {
  /** Opens a file, a named pipe or a folder, and tells a listener what is converted. */
  FrameSource open(Path path, ReadOptions options, Consumer<String> notices) throws IOException;

  /** Opens a pipe, which is closed with the source or on failure. */
  FrameSource open(ReadableByteChannel pipe, ReadOptions options, Consumer<String> notices)
      throws IOException;

  /** Starts an output of the kind that its name asks for. */
  FrameSink create(Path path, VideoFormat format, WriteOptions options, Consumer<String> notices)
      throws IOException;

  /** Starts an output on a pipe. */
  FrameSink create(
      WritableByteChannel pipe, VideoFormat format, WriteOptions options, Consumer<String> notices);

  /** Returns the files that an output of this name would replace. */
  List<Path> replaces(Path path) throws IOException;

  /** Tells whether an output of this name holds one picture. */
  boolean holdsOnePicture(Path path);

  /** Returns the ones that come with Sluice. */
  static VideoFiles installed() {
    return ServiceLoader.load(VideoFiles.class, VideoFiles.class.getClassLoader())
        .findFirst()
        .orElseThrow();
  }
}
