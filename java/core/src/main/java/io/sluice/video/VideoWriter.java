package io.sluice.video;

import io.sluice.io.Background;
import io.sluice.io.Failures;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.util.List;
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
  private final ExecutorService thread = Background.thread("sluice-write");
  private Future<?> pending = CompletableFuture.completedFuture(null);
  private boolean closed;

  private VideoWriter(String name, FrameSink sink, VideoFormat format, List<String> notices) {
    this.name = name;
    this.sink = sink;
    this.notices = notices;
    copy = Frame.allocate(arena, format.width(), format.height());
  }

  /**
   * Starts an output of the kind that its name asks for: {@code .y4m} or no extension for Y4M;
   * {@code .yuv} for raw I420; a folder, or a pattern such as {@code frames/%05d.png}, for PNG
   * files numbered from 1; anything else through ffmpeg.
   *
   * @throws io.sluice.SluiceException if nothing can be written there
   */
  public static VideoWriter create(Path path, VideoFormat format) {
    var notices = new CopyOnWriteArrayList<String>();
    try {
      return new VideoWriter(
          path.toString(),
          VideoFiles.installed().create(path, format, notices::add),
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
    var notices = new CopyOnWriteArrayList<String>();
    return new VideoWriter(
        name, VideoFiles.installed().create(channel, format, notices::add), format, notices);
  }

  /** Returns the files that an output of this name would replace. */
  public static List<Path> replaces(Path path) {
    try {
      return VideoFiles.installed().replaces(path);
    } catch (IOException e) {
      throw Failures.writing(path, e);
    }
  }

  /** Returns a line for each way in which the output will differ from the frames. */
  public List<String> notices() {
    return notices.stream().map(notice -> name + ": " + notice).toList();
  }

  /**
   * Adds a frame, which the caller may then change.
   *
   * @throws io.sluice.SluiceException if the frame before it could not be written; the writer is
   *     then closed
   */
  public void write(Frame frame) {
    if (closed) {
      throw new IllegalStateException("the writer of " + name + " is closed");
    }
    try {
      Background.await(pending);
    } catch (IOException e) {
      abort();
      throw Failures.writing(name, e);
    }
    frame.copyTo(copy);
    pending =
        thread.submit(
            () -> {
              sink.write(copy);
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
    try {
      Background.await(pending);
      sink.finish();
    } catch (IOException e) {
      throw Failures.writing(name, e);
    } finally {
      abort();
    }
  }
}
