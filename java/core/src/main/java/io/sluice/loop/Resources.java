package io.sluice.loop;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Supplier;

/** What an encoder or decoder has to release, last in first out, however far it got in opening. */
public final class Resources {
  private final Deque<Runnable> releases = new ArrayDeque<>();

  public void add(Runnable release) {
    releases.push(release);
  }

  /** Runs {@code opening}, and releases everything if that fails. */
  public <T> T closeOnFailure(Supplier<T> opening) {
    boolean opened = false;
    try {
      T result = opening.get();
      opened = true;
      return result;
    } finally {
      if (!opened) {
        close();
      }
    }
  }

  public void close() {
    if (!releases.isEmpty()) {
      try {
        releases.pop().run();
      } finally {
        close();
      }
    }
  }
}
