package io.sluice.video;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.Arena;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Reads the next frame on another thread while the caller works on this one. */
final class ReadAhead implements AutoCloseable {
  private final ExecutorService thread =
      Executors.newSingleThreadExecutor(Thread.ofPlatform().daemon().name("sluice-read").factory());
  private final FrameSource source;
  private final Frame[] frames;
  private long left;
  private int filling;
  private Future<Boolean> pending;

  ReadAhead(FrameSource source, long maxFrames, Arena arena) {
    this.source = source;
    int width = source.format().width();
    int height = source.format().height();
    frames =
        new Frame[] {Frame.allocate(arena, width, height), Frame.allocate(arena, width, height)};
    left = maxFrames;
    pending = thread.submit(() -> source.read(frames[0]));
  }

  /** Returns the next frame, valid until the next call, or null at the end. */
  @Nullable Frame next() throws IOException {
    if (left == 0 || !await(pending)) {
      return null;
    }
    var ready = frames[filling];
    filling = 1 - filling;
    var spare = frames[filling];
    if (--left > 0) {
      pending = thread.submit(() -> source.read(spare));
    }
    return ready;
  }

  /** Waits for work on another thread, and throws what it threw. */
  static <T> T await(Future<T> work) throws IOException {
    try {
      return work.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    } catch (ExecutionException e) {
      switch (e.getCause()) {
        case IOException cause -> throw cause;
        case RuntimeException cause -> throw cause;
        case Error cause -> throw cause;
        case null, default -> throw new IllegalStateException(e);
      }
    }
  }

  /** Waits until the frames' memory is out of use. The source must have been closed. */
  @Override
  public void close() {
    thread.shutdownNow();
    thread.close();
  }
}
