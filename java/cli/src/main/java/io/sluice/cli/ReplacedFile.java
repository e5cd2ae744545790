package io.sluice.cli;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;

/**
 * The file that an output is going to replace. It stays whole on disk until then, but gives up its
 * place in the page cache as the new one grows. Otherwise the cache holds both, and in a virtual
 * machine those fresh pages make a fast decode a fifth slower.
 */
final class ReplacedFile {
  private static final long STEP_BYTES = 32 << 20;
  private static final int READ_ONLY = 0;
  private static final int DONT_NEED = 4;

  private final Path path;
  private final long size;
  private long written;
  private long evicted;

  ReplacedFile(Path path) {
    this.path = path;
    size = path.toFile().isFile() ? path.toFile().length() : 0;
  }

  /** Notes that the new file has grown, and returns how many of the old one's bytes are evicted. */
  long makeRoomFor(long bytes) {
    written += bytes;
    if (written > evicted && evicted + STEP_BYTES <= size && evict()) {
      evicted += STEP_BYTES;
    }
    return evicted;
  }

  private boolean evict() {
    try (var arena = Arena.ofConfined()) {
      int file = (int) Libc.OPEN.invokeExact(arena.allocateFrom(path.toString()), READ_ONLY);
      if (file < 0) {
        return false;
      }
      int failure = (int) Libc.ADVISE.invokeExact(file, evicted, STEP_BYTES, DONT_NEED);
      return (int) Libc.CLOSE.invokeExact(file) == 0 && failure == 0;
    } catch (Throwable e) {
      throw new AssertionError("a C function cannot throw", e);
    }
  }

  private static final class Libc {
    static final MethodHandle OPEN =
        link("open", FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_INT));
    static final MethodHandle CLOSE = link("close", FunctionDescriptor.of(JAVA_INT, JAVA_INT));
    static final MethodHandle ADVISE =
        link(
            "posix_fadvise",
            FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT));

    @SuppressWarnings("restricted")
    private static MethodHandle link(String name, FunctionDescriptor type) {
      Linker linker = Linker.nativeLinker();
      return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), type);
    }
  }
}
