package io.sluice.video;

import io.sluice.io.Cleanup;
import io.sluice.video.VideoFormat.Range;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** A container, which an ffmpeg process fills with its default codec for that container. */
final class FfmpegSink implements FrameSink {
  /** Containers whose default codec, H.264 or VP9, takes a constant rate factor. */
  private static final Set<String> BY_RATE_FACTOR = Set.of("mp4", "m4v", "mov", "mkv", "webm");

  private static final Set<String> STILL_IMAGES =
      Set.of("jpg", "jpeg", "bmp", "tif", "tiff", "ppm", "pgm", "tga");

  private final Ffmpeg ffmpeg;
  private final PlanarSink frames;
  private final Cleanup cleanup;

  FfmpegSink(Path path, VideoFormat format, Consumer<String> notices) throws BadVideoException {
    var extension = FileNames.extension(path);
    if (STILL_IMAGES.contains(extension)) {
      throw new BadVideoException("frames are written as PNG only; name a folder, as in frames/");
    }
    var arguments = new ArrayList<>(List.of("-y", "-f", "yuv4mpegpipe", "-i", "pipe:0"));
    // ffmpeg's own defaults lose enough to hide what the codec did.
    arguments.addAll(
        BY_RATE_FACTOR.contains(extension)
            ? List.of("-crf", "12", "-b:v", "0")
            : List.of("-q:v", "2"));
    boolean odd = format.width() % 2 != 0 || format.height() % 2 != 0;
    if (odd && BY_RATE_FACTOR.contains(extension) && !extension.equals("webm")) {
      // H.264 has no odd sizes in 4:2:0, and padding would change the size.
      var range = format.range() == Range.FULL ? "pc" : "tv";
      arguments.addAll(
          List.of("-vf", "scale=in_range=" + range + ":out_range=" + range + ",format=yuv444p"));
      notices.accept("it is 4:4:4, which keeps the odd size, but which not every player takes");
    }
    arguments.addAll(List.of("-color_range", format.range() == Range.FULL ? "pc" : "tv"));
    arguments.addAll(
        switch (format.matrix()) {
          case UNSPECIFIED -> List.<String>of();
          case BT601 -> List.of("-colorspace", "smpte170m");
          case BT709 -> List.of("-colorspace", "bt709");
          case BT2020 -> List.of("-colorspace", "bt2020nc");
        });
    arguments.addAll(List.of("-protocol_whitelist", "file", Ffmpeg.url(path)));
    ffmpeg = Ffmpeg.start("ffmpeg", arguments);
    cleanup = new Cleanup(() -> discard(path));
    frames = PlanarSink.y4m(Channels.newChannel(ffmpeg.input()), format);
    notices.accept("ffmpeg compresses the frames again; .y4m and .yuv keep them exact");
  }

  @Override
  public void write(Frame frame) throws IOException {
    try {
      frames.write(frame);
    } catch (IOException e) {
      // The pipe broke because ffmpeg ended, and its log says why.
      requireSuccess();
      throw e;
    }
  }

  @Override
  public void finish() throws IOException {
    try {
      frames.close();
    } catch (IOException e) {
      requireSuccess();
      throw e;
    }
    requireSuccess();
  }

  private void requireSuccess() throws IOException {
    // Some versions log a full disk, and still exit with 0.
    if (!ffmpeg.succeeded() || ffmpeg.complaint().matches("(?i).*(error|no space).*")) {
      throw new BadVideoException(
          "ffmpeg failed: " + ffmpeg.complaint().replaceAll(" for 'file:[^']*'", ""));
    }
  }

  /** ffmpeg opens its file late, so it may make it again after the file's own cleanup has run. */
  private void discard(Path path) throws IOException {
    ffmpeg.close();
    Files.deleteIfExists(path);
  }

  @Override
  public void close() {
    cleanup.run();
  }
}
