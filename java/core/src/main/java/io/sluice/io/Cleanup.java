package io.sluice.io;

import java.io.IOException;

/** Removes something temporary when asked to, or else when the JVM stops. */
public final class Cleanup {
  /** What removes it. It may be run twice, and from any thread. */
  public interface Removal {
    /** Removes what is still there. */
    void run() throws IOException;
  }

  private final Removal removal;
  private final Thread hook;

  /** Arranges for the removal at Ctrl-C. */
  public Cleanup(Removal removal) {
    this.removal = removal;
    this.hook = new Thread(() -> attempt(removal), "sluice-cleanup");
    try {
      Runtime.getRuntime().addShutdownHook(hook);
    } catch (IllegalStateException _) {
      // The JVM is already stopping: this is a last checkpoint, and its writer will close it.
    }
  }

  /** Removes it now. */
  public void run() {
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
