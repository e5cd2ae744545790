package io.sluice.fuzz;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** A parser under test. Whatever the bytes, it must accept them or throw a SluiceException. */
interface Target extends AutoCloseable {
  List<String> NAMES = List.of("y4m", "trace", "stream", "matroska", "checkpoint", "rtp");

  /** Returns a target, which may write to the scratch file. */
  static Target named(String name, Path scratch) {
    return switch (name) {
      case "y4m" -> new Y4mTarget(scratch);
      case "trace" -> new TraceTarget(scratch);
      case "stream" -> new StreamTarget();
      case "matroska" -> new MatroskaTarget(scratch);
      case "checkpoint" -> new CheckpointTarget(scratch);
      case "rtp" -> new RtpTarget();
      default -> throw new IllegalArgumentException("choose from " + NAMES + ", not " + name);
    };
  }

  /** Returns inputs that the parser accepts. */
  List<byte[]> seeds() throws IOException;

  /** Parses the bytes, checks what must hold of the result, and tells whether they were sound. */
  boolean accepts(byte[] data) throws IOException;

  @Override
  default void close() {}
}
