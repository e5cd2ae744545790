package io.sluice.cli;

import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoWriter;
import io.sluice.video.WriteOptions;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A video that a command writes. Closing it drops it, unless it was finished. */
final class VideoOutput implements AutoCloseable {
  private final Terminal terminal;
  private final Optional<Path> path;
  private final Optional<ReplacedFile> replaced;
  private final Set<String> shown = new HashSet<>();
  private @Nullable VideoWriter writer;

  /** Checks the name, which is {@code -} for Y4M on standard output. */
  VideoOutput(String name, Outputs outputs, Terminal terminal) {
    this.terminal = terminal;
    if (name.equals(Outputs.STANDARD)) {
      outputs.standard();
      path = Optional.empty();
    } else {
      path = Optional.of(outputs.video(name));
    }
    replaced = path.map(ReplacedFile::new);
  }

  void open(VideoFormat format, WriteOptions options) {
    writer =
        path.isPresent()
            ? VideoWriter.create(path.get(), format, options)
            : VideoWriter.create(
                Channels.newChannel(terminal.output()), Terminal.OUTPUT_NAME, format, options);
    showNotices();
  }

  void write(Frame frame) {
    replaced.ifPresent(old -> old.makeRoomFor(Frame.byteSize(frame.width(), frame.height())));
    opened().write(frame);
  }

  boolean holdsOnePicture() {
    return path.filter(VideoWriter::holdsOnePicture).isPresent();
  }

  void finish(Duration end) {
    opened().endAt(end);
    opened().close();
    showNotices();
  }

  private void showNotices() {
    for (String notice : opened().notices()) {
      if (shown.add(notice)) {
        // What is left out or left behind must be seen even with --quiet.
        Consumer<String> log =
            notice.matches("(?s).*(cannot hold|earlier file).*") ? terminal::warn : terminal::info;
        log.accept(notice);
      }
    }
  }

  private VideoWriter opened() {
    if (writer == null) {
      throw new IllegalStateException("the output is not open");
    }
    return writer;
  }

  @Override
  public void close() {
    if (writer != null) {
      writer.abort();
    }
  }
}
