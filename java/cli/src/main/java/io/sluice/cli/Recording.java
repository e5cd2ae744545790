package io.sluice.cli;

import io.sluice.EncodedFrame;
import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.SluiceException;
import io.sluice.io.Failures;
import io.sluice.video.Frame;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A file of frames that cannot be read again, so that no packet may be lost: each is written at
 * once, and stays whatever happens. An earlier file is replaced only by a recording that ran to its
 * end; until then the new one lies beside it.
 */
final class Recording implements StreamOutput {
  private static final int STOP_SECONDS = 5;

  private final Terminal terminal;
  private final Path target;
  private final Path file;
  private final Encoder encoder;
  private final boolean looksAhead;
  // Fair, so that Ctrl-C gets its turn between two frames.
  private final ReentrantLock lock = new ReentrantLock(true);
  private final Thread onStop = new Thread(this::stop, "sluice-recording");
  private boolean ended;

  Recording(Path path, EncoderBuilder builder, boolean looksAhead, Terminal terminal) {
    this.looksAhead = looksAhead;
    this.terminal = terminal;
    try {
      target = Files.exists(path) ? path.toRealPath() : path;
      file = freeName(target);
      var bytes = Files.newOutputStream(file, StandardOpenOption.CREATE_NEW);
      try {
        encoder = builder.open(bytes);
      } catch (RuntimeException e) {
        bytes.close();
        Files.delete(file);
        throw e;
      }
    } catch (IOException e) {
      throw Failures.writing(path, e);
    }
    Runtime.getRuntime().addShutdownHook(onStop);
  }

  private static Path freeName(Path target) {
    var file = target;
    for (int attempt = 1; Files.exists(file); attempt++) {
      file = Path.of(target + ".partial" + (attempt == 1 ? "" : "-" + attempt));
    }
    return file;
  }

  @Override
  public Encoder encoder() {
    return encoder;
  }

  @Override
  public void encodeAll(Iterable<Frame> frames, Consumer<EncodedFrame> listener) {
    if (!looksAhead) {
      frames.forEach(frame -> listener.accept(locked(() -> encoder.encode(frame))));
      return;
    }
    // The frames that are held must still be coded, so a failure or Ctrl-C only ends the source.
    var failures = new ArrayList<SluiceException>();
    Iterator<Frame> source = frames.iterator();
    var untilStopped =
        new Iterator<Frame>() {
          @Override
          public boolean hasNext() {
            try {
              return !lock.hasQueuedThreads() && source.hasNext();
            } catch (SluiceException e) {
              failures.add(e);
              return false;
            }
          }

          @Override
          public Frame next() {
            return source.next();
          }
        };
    locked(
        () -> {
          encoder.encodeAll(() -> untilStopped, listener);
          return failures;
        });
    if (!failures.isEmpty()) {
      throw failures.getFirst();
    }
  }

  private <T> T locked(Supplier<T> work) {
    lock.lock();
    try {
      return work.get();
    } finally {
      lock.unlock();
    }
  }

  @Override
  public void finish() {
    lock.lock();
    try {
      encoder.close();
      ended = true;
      if (!file.equals(target)) {
        Files.move(file, target, StandardCopyOption.ATOMIC_MOVE);
      }
    } catch (IOException e) {
      throw Failures.writing(target + " (the recording is in " + file + ")", e);
    } finally {
      lock.unlock();
    }
  }

  @Override
  public SluiceException explain(SluiceException failure) {
    long frames = encoder.summary().frames();
    if (frames == 0 || ended) {
      return failure;
    }
    var kept = frames == 1 ? "the frame before it was" : "the " + frames + " frames before it were";
    return new SluiceException(failure.getMessage() + "; " + kept + " encoded to " + file, failure);
  }

  /**
   * Ends the stream properly on Ctrl-C. The lock is kept, so that no frame follows the end mark.
   */
  private void stop() {
    try {
      if (lock.tryLock(STOP_SECONDS, TimeUnit.SECONDS) && !ended) {
        keep();
        long frames = encoder.summary().frames();
        if (frames > 0) {
          terminal.warn("stopped; " + file + " holds " + Values.showFrames(frames));
        }
      }
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
  }

  private void keep() {
    ended = true;
    try {
      if (encoder.summary().frames() == 0) {
        encoder.abort();
        Files.deleteIfExists(file);
      } else {
        encoder.close();
      }
    } catch (IOException | SluiceException _) {
      // Without its end mark the stream still decodes, and the first failure is the one to tell.
    }
  }

  @Override
  public void close() {
    lock.lock();
    try {
      if (!ended) {
        keep();
      }
      Runtime.getRuntime().removeShutdownHook(onStop);
    } catch (IllegalStateException _) {
      // The JVM is stopping, and the hook finds nothing left to do.
    } finally {
      lock.unlock();
    }
  }
}
