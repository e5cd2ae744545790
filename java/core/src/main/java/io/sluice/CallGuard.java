package io.sluice;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

/** Turns use after close, or by two threads at once, into an exception before it reaches C++. */
final class CallGuard {
  private final String subject;
  private final AtomicBoolean busy = new AtomicBoolean();
  private volatile boolean closed;

  CallGuard(String subject) {
    this.subject = subject;
  }

  <T> T call(Supplier<T> work) {
    enter();
    try {
      checkOpen();
      return work.get();
    } finally {
      busy.set(false);
    }
  }

  /** Runs {@code cleanUp} on the first call only. */
  void close(Runnable cleanUp) {
    enter();
    try {
      if (!closed) {
        closed = true;
        cleanUp.run();
      }
    } finally {
      busy.set(false);
    }
  }

  void checkOpen() {
    if (closed) {
      throw new IllegalStateException("the " + subject + " is closed");
    }
  }

  private void enter() {
    if (!busy.compareAndSet(false, true)) {
      throw new IllegalStateException(
          "the " + subject + " is in use by another call; it takes one at a time");
    }
  }
}
