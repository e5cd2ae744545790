package io.sluice.stream;

import java.io.InputStream;
import java.util.Optional;
import java.util.OptionalLong;

/** A stream's bytes, and what a container around them knows. A bare stream has none. */
public interface StreamBytes {
  /** Returns the bytes that have not been read. */
  InputStream input();

  /** Returns when the container shows the key frame that starts at this offset. */
  default OptionalLong microsAt(long offset) {
    return OptionalLong.empty();
  }

  /** Returns, at the end of the bytes, what was wrong with a container. */
  default Optional<String> fault() {
    return Optional.empty();
  }

  /** Tells, at the end of the bytes, whether a container was whole. It then stands for the end. */
  default boolean isWhole() {
    return false;
  }
}
