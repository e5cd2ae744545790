package io.sluice.video;

import io.sluice.io.AtomicFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;

/** One output file, of the kind that its extension names. It appears whole or not at all. */
final class FileSink implements FrameSink {
  private final AtomicFile file;
  private final FrameSink content;

  FileSink(Path path, VideoFormat format, Consumer<String> notices) throws IOException {
    var extension = FileNames.extension(path);
    boolean device = Files.exists(path) && !Files.isRegularFile(path);
    file = AtomicFile.create(path);
    try {
      if (FileNames.isRaw(path)) {
        content = PlanarSink.raw(file.channel());
      } else if (extension.equals("y4m") || extension.isEmpty() || device) {
        content = PlanarSink.y4m(file.channel(), format);
      } else {
        content = new FfmpegSink(file.temporary(), format, notices);
      }
    } catch (IOException | RuntimeException e) {
      file.close();
      throw e;
    }
  }

  @Override
  public void write(Frame frame) throws IOException {
    content.write(frame);
  }

  @Override
  public void finish() throws IOException {
    content.finish();
    file.commit();
  }

  @Override
  public void close() throws IOException {
    try (file) {
      content.close();
    }
  }
}
