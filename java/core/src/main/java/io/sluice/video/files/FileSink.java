package io.sluice.video.files;

import io.sluice.io.AtomicFile;
import io.sluice.io.Background;
import io.sluice.io.FileNames;
import io.sluice.video.Frame;
import io.sluice.video.FrameSink;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import io.sluice.video.WriteOptions;
import io.sluice.video.ffmpeg.FfmpegSink;
import io.sluice.video.y4m.PlanarSink;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.Consumer;

/** One output file, of the kind that its extension names. It appears whole or not at all. */
final class FileSink implements FrameSink {
  private static final long FLUSH_BYTES = 32 << 20;

  private final AtomicFile file;
  private final FrameSink content;
  private final boolean device;
  private final ExecutorService flusher = Background.thread("sluice-flush");
  private Future<?> flushing = CompletableFuture.completedFuture(null);
  private long unflushedBytes;

  FileSink(Path path, VideoFormat format, WriteOptions options, Consumer<String> notices)
      throws IOException {
    var extension = FileNames.extension(path);
    device = Files.exists(path) && !Files.isRegularFile(path);
    file = AtomicFile.create(path);
    try {
      if (FileNames.isRaw(path)) {
        content = PlanarSink.raw(file.channel());
        KnownFiles.leaveOut(options, notices);
        if (format.depth() > 8) {
          notices.accept("it is yuv420p10le, with two bytes a sample");
        }
        if (!format.tags().equals(VideoTags.NONE) || format.range() == VideoFormat.Range.FULL) {
          notices.accept("raw YUV records no range, colour or field order; .y4m does");
        }
      } else if (extension.equals("y4m") || extension.isEmpty() || device) {
        content = PlanarSink.y4m(file.channel(), format);
        KnownFiles.leaveOut(options, notices);
      } else {
        content = new FfmpegSink(file.temporary(), format, options, notices);
      }
    } catch (IOException | RuntimeException e) {
      file.close();
      throw e;
    }
  }

  @Override
  public boolean hasOneRate() {
    return content.hasOneRate();
  }

  @Override
  public void write(Frame frame, long micros) throws IOException {
    content.write(frame, micros);
    unflushedBytes += Frame.byteSize(frame.width(), frame.height());
    // The commit waits until all is on disk. Starting now hides that wait behind the decoding.
    if (unflushedBytes >= FLUSH_BYTES && !device && flushing.isDone()) {
      Background.await(flushing);
      unflushedBytes = 0;
      flushing =
          flusher.submit(
              () -> {
                file.channel().force(false);
                return null;
              });
    }
  }

  @Override
  public void finish(long endMicros) throws IOException {
    content.finish(endMicros);
    Background.await(flushing);
    file.commit();
  }

  @Override
  public void close() throws IOException {
    try (file;
        flusher) {
      content.close();
    }
  }
}
