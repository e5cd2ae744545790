package io.sluice.video;

import io.sluice.io.Background;
import io.sluice.io.Failures;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;

/**
 * Writes frames as Y4M, raw YUV, PNG files, or any container that ffmpeg knows. A frame is copied,
 * and written by another thread while the caller makes the next.
 *
 * <p>A file takes its place only in {@link #close}. After a failure to write, or {@link #abort}, an
 * earlier file of the same name is intact. Any thread may call a writer, one at a time.
 */
public final class VideoWriter implements AutoCloseable {
  private final String name;
  private final FrameSink sink;
  private final List<String> notices;
  private final Arena arena = Arena.ofShared();
  private final Frame copy;
  private final Ratio frameRate;
  private final FrameClock clock;
  private final Optional<ConstantRate> rate;

  private final ExecutorService thread = Background.thread("sluice-write");
  private Future<?> pending = CompletableFuture.completedFuture(null);
  private long lastMicros;
  private long endMicros = Long.MIN_VALUE;
  private boolean closed;

  private VideoWriter(String name, FrameSink sink, VideoFormat format, List<String> notices) {
    this.name = name;
    this.sink = sink;
    this.notices = notices;
    copy = Frame.allocate(arena, format);
    frameRate = format.frameRate();
    clock = new FrameClock(frameRate);
    // Times are kept to a millisecond, so at a higher rate they say nothing.
    rate =
        Optional.of(new ConstantRate(format.frameRate()))
            .filter(_ -> sink.hasOneRate() && frameRate.value() <= 1000);
  }

  /**
   * Starts an output of the kind that its name asks for: {@code .y4m} or no extension for Y4M;
   * {@code .yuv} for raw I420; a folder, or a pattern such as {@code frames/%05d.png}, for PNG
   * files numbered from 1; anything else through ffmpeg.
   *
   * @throws io.sluice.SluiceException if nothing can be written there
   */
  public static VideoWriter create(Path path, VideoFormat format) {
    return create(path, format, WriteOptions.DEFAULT);
  }

  /**
   * Starts an output as {@link #create(Path, VideoFormat)} does, with the sound and all else that a
   * decoder or a reader has. Only what the container cannot hold is converted.
   */
  public static VideoWriter create(Path path, VideoFormat format, WriteOptions options) {
    var notices = new CopyOnWriteArrayList<String>();
    try {
      return new VideoWriter(
          path.toString(),
          VideoFiles.installed().create(path, format, options, notices::add),
          format,
          notices);
    } catch (IOException e) {
      throw Failures.writing(path, e);
    }
  }

  /**
   * Starts an output as {@link #create(Path, VideoFormat)} does, with these tags for the format's.
   */
  public static VideoWriter create(Path path, VideoFormat format, VideoTags tags) {
    return create(path, format.withTags(tags));
  }

  /**
   * Starts Y4M on a blocking channel, which the writer closes.
   *
   * @param name what messages call the output
   */
  public static VideoWriter create(WritableByteChannel channel, String name, VideoFormat format) {
    return create(channel, name, format, WriteOptions.DEFAULT);
  }

  /** Starts Y4M on a channel, and says in a notice which of these it cannot hold. */
  public static VideoWriter create(
      WritableByteChannel channel, String name, VideoFormat format, WriteOptions options) {
    var notices = new CopyOnWriteArrayList<String>();
    return new VideoWriter(
        name,
        VideoFiles.installed().create(channel, format, options, notices::add),
        format,
        notices);
  }

  /** Returns the files that an output of this name would replace. */
  public static List<Path> replaces(Path path) {
    try {
      return VideoFiles.installed().replaces(path);
    } catch (IOException e) {
      throw Failures.writing(path, e);
    }
  }

  /** Tells whether an output of this name holds one picture, as {@code poster.jpg} does. */
  public static boolean holdsOnePicture(Path path) {
    return VideoFiles.installed().holdsOnePicture(path);
  }

  /**
   * Returns a line for each way in which the output differs from what it is given. Closing may add
   * more.
   */
  public List<String> notices() {
    return notices.stream().map(notice -> name + ": " + notice).toList();
  }

  /**
   * Adds a frame, which the caller may then change. In a form with one rate, such as Y4M, frames
   * are repeated or dropped to keep their times.
   *
   * @throws io.sluice.SluiceException if the frame before it could not be written; the writer is
   *     then closed
   */
  public void write(Frame frame) {
    if (closed) {
      throw new IllegalStateException("the writer of " + name + " is closed");
    }
    if (frame.width() != copy.width() || frame.height() != copy.height()) {
      throw new IllegalArgumentException("the frame must be " + copy.width() + "x" + copy.height());
    }
    long micros = clock.place(frame.time());
    long repeats = rate.map(constant -> constant.next(micros)).orElse(0L);
    try {
      repeat(repeats);
      frame.copyTo(copy);
      lastMicros = repeats < 0 ? lastMicros : rate.map(ConstantRate::lastMicros).orElse(micros);
      if (repeats >= 0) {
        send(lastMicros);
      }

    } catch (IOException e) {
      abort();
      throw Failures.writing(name, e);
    }
  }

  /** Makes the last frame last until this time, and not merely for one frame interval. */
  public void endAt(Duration time) {
    endMicros = FrameClock.micros(time);
  }

  private void repeat(long times) throws IOException {
    Background.outlast(pending);
    for (long i = 0; i < times; i++) {
      lastMicros += FrameClock.micros(1, frameRate);
      send(lastMicros);
      Background.outlast(pending);
    }
  }

  private void send(long micros) {
    pending =
        thread.submit(
            () -> {
              sink.write(copy, micros);
              return null;
            });
  }

  /** Closes the writer, and drops its file. It does nothing once the writer is closed. */
  public void abort() {
    if (closed) {
      return;
    }
    closed = true;
    thread.shutdownNow();
    try (arena;
        thread) {
      sink.close();
    } catch (IOException _) {
      // The content is being dropped, so a failure to finish writing it loses nothing.
    }
  }

  /**
   * Completes the output.
   *
   * @throws io.sluice.SluiceException if that fails
   */
  @Override
  public void close() {
    if (closed) {
      return;
    }
    long end = Math.max(endMicros, clock.due());
    try {
      repeat(rate.map(constant -> constant.hold(end)).orElse(0L));
      rate.flatMap(ConstantRate::notice).ifPresent(notices::add);
      boolean interrupted = Thread.interrupted();
      try {
        sink.finish(end);
      } finally {
        if (interrupted) {
          Thread.currentThread().interrupt();
        }
      }
    } catch (IOException e) {
      throw Failures.writing(name, e);
    } finally {
      abort();
    }
  }
}
