package io.sluice.cli;

import io.sluice.EncodedFrame;
import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.SluiceException;
import io.sluice.io.Failures;
import io.sluice.io.FileOutput;
import io.sluice.io.Placing;
import io.sluice.stream.StreamOutput;
import io.sluice.video.Frame;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/**
 * A file of frames that cannot be read again, so that no packet may be lost: each is written at
 * once, and stays whatever happens. An earlier file is replaced only by a recording that ran to its
 * end; until then the new one lies beside it.
 */
final class Recording implements Destination {
  private static final int STOP_SECONDS = 5;

  private final Terminal terminal;
  private final Path target;
  private final Path file;
  private final Encoder encoder;

  // Fair, so that Ctrl-C gets its turn between two frames.
  private final ReentrantLock lock = new ReentrantLock(true);
  private final Thread onStop = new Thread(this::stop, "sluice-recording");
  private Consumer<EncodedFrame> results = _ -> {};
  private boolean ended;

  Recording(Path path, EncoderBuilder builder, Terminal terminal) {

    this.terminal = terminal;
    try {
      target = Files.exists(path) && !Placing.isReserved(path) ? path.toRealPath() : path;
      file = freeName(target);
      var bytes = FileOutput.create(file, Optional.of(target).filter(Files::exists));
      try {
        encoder =
            builder
                .matroska(StreamOutput.namesMatroska(path))
                .onFrame(frame -> results.accept(frame))
                .open(bytes);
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
    results = listener;
    for (Frame frame : frames) {
      lock.lock();
      try {
        encoder.submit(frame);
      } finally {
        lock.unlock();
      }
    }
  }

  @Override
  public void finish() {
    lock.lock();
    try {
      encoder.close();
      ended = true;
      if (!file.equals(target)) {
        Placing.place(file, target);
      }
    } catch (IOException e) {
      throw Failures.writing(
          target + (Files.exists(file) ? " (the recording is in " + file + ")" : ""), e);
    } finally {
      lock.unlock();
    }
  }

  @Override
  public SluiceException explain(SluiceException failure) {
    if (ended) {
      return failure;
    }
    close();
    long frames = encoder.summary().frames();
    if (frames == 0) {
      return failure;
    }
    var kept = frames == 1 ? "the frame before it was" : "the " + frames + " frames before it were";
    return new SluiceException(failure.getMessage() + "; " + kept + " encoded to " + file, failure);
  }

  /** Ends the stream properly on Ctrl-C. The lock is kept, so that no frame follows the end. */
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
    results = _ -> {};
    try {
      try {
        encoder.close();
      } finally {
        if (encoder.summary().frames() == 0) {
          Files.deleteIfExists(file);
        }
      }
    } catch (IOException | SluiceException _) {
      // Without its end the stream still decodes, and the first failure is the one to tell.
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
