package io.sluice.cli;

import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoWriter;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A video that a command writes. Closing it drops it, unless it was finished. */
final class VideoOutput implements AutoCloseable {
  private final Terminal terminal;
  private final Optional<Path> path;
  private final Optional<ReplacedFile> replaced;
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

  void open(VideoFormat format) {
    writer =
        path.isPresent()
            ? VideoWriter.create(path.get(), format)
            : VideoWriter.create(
                Channels.newChannel(terminal.output()), Terminal.OUTPUT_NAME, format);
    writer.notices().forEach(terminal::info);
  }

  void write(Frame frame) {
    replaced.ifPresent(old -> old.makeRoomFor(Frame.byteSize(frame.width(), frame.height())));
    opened().write(frame);
  }

  void finish() {
    opened().close();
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
