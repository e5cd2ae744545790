package io.sluice.video.files;

import io.sluice.io.Placing;
import io.sluice.video.FrameSink;
import io.sluice.video.FrameSource;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFiles;
import io.sluice.video.VideoFormat;
import io.sluice.video.WriteOptions;
import io.sluice.video.ffmpeg.FfmpegSink;
import io.sluice.video.png.FramePattern;
import io.sluice.video.png.PngSink;
import io.sluice.video.y4m.PlanarSink;
import java.io.IOException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Y4M, raw YUV, PNG frames, and whatever ffmpeg knows. */
public final class KnownFiles implements VideoFiles {
  @Override
  public FrameSource open(Path path, ReadOptions options, Consumer<String> notices)
      throws IOException {
    return Sources.open(path, options, notices);
  }

  @Override
  public FrameSource open(ReadableByteChannel pipe, ReadOptions options, Consumer<String> notices)
      throws IOException {
    return Sources.open(pipe, options, notices);
  }

  @Override
  public FrameSink create(
      Path path, VideoFormat format, WriteOptions options, Consumer<String> notices)
      throws IOException {
    Optional<FramePattern> pattern = FramePattern.of(path);
    if (pattern.isEmpty()) {
      return new FileSink(path, format, options, notices);
    }
    leaveOut(options, notices);
    return new PngSink(pattern.get(), Placing.isReserved(path), format, notices);
  }

  @Override
  public FrameSink create(
      WritableByteChannel pipe,
      VideoFormat format,
      WriteOptions options,
      Consumer<String> notices) {
    leaveOut(options, notices);
    return PlanarSink.y4m(pipe, format);
  }

  @Override
  public boolean holdsOnePicture(Path path) {
    return FramePattern.of(path)
        .map(pattern -> pattern.digits() == 0)
        .orElseGet(() -> FfmpegSink.isStill(path));
  }

  static void leaveOut(WriteOptions options, Consumer<String> notices) {
    if (!options.otherTracks().contents().isEmpty()) {
      notices.accept(
          "it cannot hold the "
              + options.otherTracks().contents().describe()
              + "; .mkv and .mp4 can");
    }
  }

  @Override
  public List<Path> replaces(Path path) throws IOException {
    Optional<FramePattern> pattern = FramePattern.of(path);
    if (pattern.isPresent()) {
      return pattern.get().existing();
    }
    return Files.isRegularFile(path) ? List.of(path) : List.of();
  }
}
