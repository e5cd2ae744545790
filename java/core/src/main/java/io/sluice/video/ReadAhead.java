package io.sluice.video;

import io.sluice.io.Background;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Reads the next frame on another thread while the caller works on this one. */
final class ReadAhead implements AutoCloseable {
  private final ExecutorService thread = Background.thread("sluice-read");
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
    if (left == 0 || !Background.await(pending)) {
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

  /** Waits until the frames' memory is out of use. The source must have been closed. */
  @Override
  public void close() {
    thread.shutdownNow();
    thread.close();
  }
}
