package io.sluice.video;

import io.sluice.io.Background;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Reads the next frame on another thread while the caller works on this one. */
final class ReadAhead implements AutoCloseable {
  private final ExecutorService thread = Background.thread("sluice-read");
  private final FrameSource source;
  private final Frame[] frames;
  private int filling;
  private Future<Optional<Frame>> pending;

  ReadAhead(FrameSource source, Arena arena) {
    this.source = source;
    frames =
        new Frame[] {
          Frame.allocate(arena, source.format()), Frame.allocate(arena, source.format())
        };
    pending = fill(frames[0]);
  }

  /** Returns the next frame, valid until the next call, or null at the end. */
  @Nullable Frame next() throws IOException {
    Frame ready = Background.await(pending).orElse(null);
    if (ready != null) {
      filling = 1 - filling;
      pending = fill(frames[filling]);
    }
    return ready;
  }

  private Future<Optional<Frame>> fill(Frame frame) {
    return thread.submit(() -> Optional.ofNullable(source.read(frame)));
  }

  /** Waits until the frames' memory is out of use. The source must have been closed. */
  @Override
  public void close() {
    thread.shutdownNow();
    thread.close();
  }
}
