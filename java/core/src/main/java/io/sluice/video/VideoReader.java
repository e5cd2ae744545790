package io.sluice.video;

import io.sluice.error.Failure;
import io.sluice.io.BadVideoException;
import io.sluice.io.Failures;
import io.sluice.io.Notices;
import io.sluice.matroska.OtherTracks;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a video once, from first frame to last, as 4:2:0 of 8 or 10 bits. Y4M, raw YUV and folders
 * of numbered PNG frames are read directly; anything else goes through ffmpeg.
 *
 * <p>Frames are in native memory that is used again: each is valid until the next is asked for. Any
 * thread may call a reader, one at a time. Bad input, a video with no frames included, is a {@link
 * io.sluice.SluiceException}.
 */
public final class VideoReader implements Iterable<Frame>, AutoCloseable {
  private final String name;
  private final FrameSource source;

  private final List<String> notices;
  private final VideoFormat format;
  private final Arena arena = Arena.ofShared();
  private final @Nullable ReadAhead readAhead;
  private Optional<Supplier<VideoReader>> again = Optional.empty();
  private @Nullable Frame own;
  private long frames;
  private boolean ended;
  private boolean tracksTaken;
  private boolean closed;

  private VideoReader(String name, FrameSource source, ReadOptions options, List<String> notices) {
    this.name = name;
    this.source = source;

    this.notices = notices;
    format = source.format();
    readAhead = options.readAhead() ? new ReadAhead(source, arena) : null;
  }

  /** Opens a file, a named pipe, or a folder of PNG frames. */
  public static VideoReader open(Path path) {
    return open(path, ReadOptions.DEFAULT);
  }

  /** Opens a file, a named pipe, or a folder of PNG frames. */
  public static VideoReader open(Path path, ReadOptions options) {
    var notices = new CopyOnWriteArrayList<String>();
    try {
      var reader =
          new VideoReader(
              path.toString(),
              VideoFiles.installed().open(path, options, notices::add),
              options,
              notices);
      if (Files.isRegularFile(path) || Files.isDirectory(path)) {
        reader.again = Optional.of(() -> open(path, options));
      }
      return reader;
    } catch (IOException e) {
      throw failure(path.toString(), e);
    }
  }

  /**
   * Reads from a blocking channel, which the reader closes. A frame is handed over as soon as its
   * last byte has arrived.
   *
   * @param name what messages call the video
   */
  public static VideoReader open(ReadableByteChannel channel, String name, ReadOptions options) {
    var notices = new CopyOnWriteArrayList<String>();
    try {
      return new VideoReader(
          name, VideoFiles.installed().open(channel, options, notices::add), options, notices);
    } catch (IOException e) {
      throw failure(name, e);
    }
  }

  /** Reads the first frames of a {@link SyntheticClip}. */
  public static VideoReader synthetic(VideoFormat format, long frames, long seed) {
    var options = ReadOptions.DEFAULT.withMaxFrames(frames);
    try {
      return new VideoReader(
          "synthetic",
          new SteadySource(SyntheticClip.source(format, seed), options),
          options,
          List.of());
    } catch (IOException e) {
      throw failure("synthetic", e);
    }
  }

  /** Returns what all frames share. */
  public VideoFormat format() {
    return format;
  }

  /** Returns the format's tags. */
  public VideoTags tags() {
    return format.tags();
  }

  /**
   * Returns the number of frames that will be read. For a pipe it is the limit in the options, if
   * there is one. For a container it is worked out from the packets, and the rare packet is not a
   * frame.
   */
  public OptionalLong frameCount() {
    return source.frameCount();
  }

  /** Returns when the last frame ends, if the frames can be counted. */
  public Optional<Duration> duration() {
    OptionalLong byRate =
        frameCount().stream().map(count -> FrameClock.micros(count, format.frameRate())).findAny();
    return (source.endMicros().isPresent() ? source.endMicros() : byRate)
        .stream().mapToObj(FrameClock::duration).findAny();
  }

  /** Returns how long the frames before {@link ReadOptions#firstFrame} last. */
  public Duration skipped() {
    return FrameClock.duration(source.skippedMicros());
  }

  /**
   * Returns the sound, subtitles, chapters and titles, for an encoder or a writer. They are valid
   * until the reader is closed.
   */
  public OtherTracks otherTracks() {
    tracksTaken = true;
    return source.otherTracks();
  }

  /**
   * Returns a line for each thing that was converted, assumed or left out. More may be added as the
   * frames are read.
   */
  public List<String> notices() {
    Stream<String> untaken =
        Stream.of("only its frames are used, and any audio or subtitle track is dropped")
            .filter(_ -> source.hasOtherTracks() && !tracksTaken);
    return Stream.concat(untaken, notices.stream()).map(notice -> name + ": " + notice).toList();
  }

  /**
   * Returns what hands over every frame from a second reader, if this one reads a file and has not
   * begun. {@link io.sluice.Encoder#encodeAll} uses that for a first pass.
   */
  public Optional<Consumer<Consumer<Frame>>> preview() {
    return again
        .filter(_ -> frames == 0)
        .map(
            opener ->
                viewer -> {
                  try (var second = opener.get()) {
                    second.forEach(viewer);
                  }
                });
  }

  /**
   * Reads the next frame into the caller's memory.
   *
   * @return false if there are no more
   */
  public boolean read(Frame target) {
    if (target.width() != format.width() || target.height() != format.height()) {
      throw new IllegalArgumentException(
          "the frame must be " + format.width() + "x" + format.height());
    }
    var frame = advance(target);
    if (frame != null && readAhead != null) {
      frame.copyTo(target);
    }
    return frame != null;
  }

  /** Returns an iterator over the frames that have not been read yet. */
  @Override
  public Iterator<Frame> iterator() {
    return new Iterator<>() {
      private @Nullable Frame ready;

      @Override
      public boolean hasNext() {
        if (ready == null) {
          ready = advance(null);
        }
        return ready != null;
      }

      @Override
      public Frame next() {
        var frame = hasNext() ? ready : null;
        if (frame == null) {
          throw new NoSuchElementException();
        }
        ready = null;
        return frame;
      }
    };
  }

  private @Nullable Frame advance(@Nullable Frame target) {
    if (closed) {
      throw new IllegalStateException("the reader of " + name + " is closed");
    }
    if (ended) {
      return null;
    }
    // Stays set if the read fails: what follows a fault cannot be trusted.
    ended = true;
    try {
      var frame =
          readAhead != null ? readAhead.next() : source.read(target != null ? target : own());
      if (frame != null) {
        frames++;
        ended = false;
      } else if (frames == 0) {
        throw new BadVideoException(Notices.NO_FRAMES);
      }
      return frame;
    } catch (IOException e) {
      throw failure(name, e);
    }
  }

  private Frame own() {
    if (own == null) {
      own = Frame.allocate(arena, format);
    }
    return own;
  }

  private static Failure failure(String name, IOException cause) {
    return cause instanceof BadVideoException
        ? Failure.of(name + ": " + cause.getMessage(), cause)
        : Failures.reading(name, cause);
  }

  /** Frees the frames, and ends ffmpeg if it is still running. */
  @Override
  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    try (arena;
        readAhead) {
      source.close();
    } catch (IOException e) {
      throw failure(name, e);
    }
  }
}
