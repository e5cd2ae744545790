package io.sluice.video;

/** Clears up if Ctrl-C stops the JVM before an owner is closed. */
final class OnStop implements AutoCloseable {
  private final Thread hook;

  OnStop(Runnable cleanup) {
    hook = new Thread(cleanup, "sluice-cleanup");
    try {
      Runtime.getRuntime().addShutdownHook(hook);
    } catch (IllegalStateException _) {
      // The JVM is already stopping, so only the owner can clear up.
    }
  }

  /** Withdraws the cleanup, which the owner has done itself. */
  @Override
  public void close() {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException _) {
      // The JVM is stopping, and the hook finds nothing left to do.
    }
  }
}
