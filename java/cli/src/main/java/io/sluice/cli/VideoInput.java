package io.sluice.cli;

import io.sluice.video.Frame;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoReader;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** The video that a command reads: a file, a folder of frames, or a pipe. */
final class VideoInput implements AutoCloseable {
  private final Terminal terminal;
  private final Optional<Consumer<Consumer<Frame>>> again;
  private final VideoReader reader;
  private final Set<String> shown = new HashSet<>();

  /** Opens the video, and tells the user what is converted on the way in. */
  VideoInput(String name, ReadOptions options, Terminal terminal) {
    this.terminal = terminal;
    Optional<Path> stored;
    if (name.equals(Outputs.STANDARD)) {
      // `sluice encode - < clip.y4m` is a file all the same, and so its length is known.
      stored = terminal.fileBehind(0).flatMap(VideoInput::realPath);
    } else {
      stored =
          Optional.of(Path.of(name)).filter(p -> Files.isRegularFile(p) || Files.isDirectory(p));
    }
    reader =
        name.equals(Outputs.STANDARD) && stored.isEmpty()
            ? VideoReader.open(
                Channels.newChannel(terminal.input()), Terminal.INPUT_NAME, options.withReadAhead())
            : VideoReader.open(stored.orElse(Path.of(name)), options.withReadAhead());
    again = reader.preview();
    reader.otherTracks();
    showNotices();
  }

  VideoReader reader() {
    return reader;
  }

  /** Tells whether the frames can be had only once, as from a camera. */
  boolean isLive() {
    return again.isEmpty();
  }

  /** Hands over every frame from a second reader. The video must not be live. */
  void preview(Consumer<Frame> viewer) {
    var frames = new AtomicLong();
    try (var progress = terminal.progress("first pass", "frames", reader.frameCount())) {
      again
          .orElseThrow()
          .accept(viewer.andThen(_ -> progress.update(frames.incrementAndGet(), "")));
    }
  }

  private static Optional<Path> realPath(Path link) {
    try {
      return Optional.of(link.toRealPath());
    } catch (IOException _) {
      // A deleted file has no name any more, but can still be read as a pipe is.
      return Optional.empty();
    }
  }

  private void showNotices() {
    reader.notices().stream().filter(shown::add).forEach(terminal::warn);
  }

  @Override
  public void close() {
    showNotices();
    reader.close();
  }
}
