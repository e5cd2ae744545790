package io.sluice.cli;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.util.Optional;

/**
 * LibTorch's static destructors take a sixth of a second to free what the system frees anyway.
 * After a signal, they also crash a thread that is still inside it.
 */
final class Teardown {
  private Teardown() {}

  /**
   * Makes the process end once the JVM has shut down, its hooks included. Exit handlers run last
   * first, so this one gets in ahead of those of every library that is loaded by now.
   */
  @SuppressWarnings("restricted")
  static void skip() {
    SymbolLookup libc = Linker.nativeLinker().defaultLookup();
    Optional<MemorySegment> onExit = libc.find("on_exit");
    if (onExit.isEmpty()) {
      return;
    }
    try {
      int _ =
          (int)
              Linker.nativeLinker()
                  .downcallHandle(onExit.get(), FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS))
                  .invokeExact(libc.findOrThrow("_exit"), MemorySegment.NULL);
    } catch (Throwable e) {
      throw new IllegalStateException(e);
    }
  }
}
