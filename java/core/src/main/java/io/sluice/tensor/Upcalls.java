package io.sluice.tensor;

import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Carries what Java throws inside a call from native code out to the caller of that code. Thrown
 * into native code, it would end the JVM.
 */
public final class Upcalls {
  private volatile @Nullable Throwable failure;

  /** Runs the body of an upcall, and returns the status for native code. */
  public int guard(Runnable body) {
    try {
      body.run();
      return 0;
    } catch (RuntimeException | Error e) {
      failure = e;
      return 1;
    }
  }

  /** Makes a native call, and throws what one of its upcalls threw, or else its own failure. */
  public void call(IntSupplier downcall) {
    failure = null;
    int status = downcall.getAsInt();
    switch (failure) {
      case RuntimeException e -> throw e;
      case Error e -> throw e;
      case null, default -> Shim.check(status);
    }
  }
}
