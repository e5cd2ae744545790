package io.sluice.io;

import java.io.IOException;

/** Removes something temporary when asked to, or else when the JVM stops. */
final class Cleanup {
  interface Removal {
    void run() throws IOException;
  }

  private final Removal removal;
  private final Thread hook;

  Cleanup(Removal removal) {
    this.removal = removal;
    this.hook = new Thread(() -> attempt(removal), "sluice-cleanup");
    try {
      Runtime.getRuntime().addShutdownHook(hook);
    } catch (IllegalStateException _) {
      // The JVM is already stopping: this is a last checkpoint, and its writer will close it.
    }
  }

  void run() {
    attempt(removal);
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException _) {
      // The JVM is stopping, and removing twice does no harm.
    }
  }

  private static void attempt(Removal removal) {
    try {
      removal.run();
    } catch (IOException _) {
      // A temporary file is left, which must not mask the failure that may have brought us here.
    }
  }
}
