package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.io.Cleanup;
import io.sluice.io.Ffmpeg;
import io.sluice.io.FileNames;
import io.sluice.video.CodePoints;
import io.sluice.video.Frame;
import io.sluice.video.FrameSink;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoTags;
import io.sluice.video.y4m.PlanarSink;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** A container, which an ffmpeg process fills with its default codec for that container. */
public final class FfmpegSink implements FrameSink {
  /** Containers whose default codec, H.264 or VP9, takes a constant rate factor. */
  private static final Set<String> BY_RATE_FACTOR = Set.of("mp4", "m4v", "mov", "mkv", "webm");

  private static final Set<String> MPEG_2 = Set.of("ts", "mts", "m2ts", "mxf", "vob");

  private static final Set<String> STILL_IMAGES =
      Set.of("jpg", "jpeg", "bmp", "tif", "tiff", "ppm", "pgm", "tga");

  private final Ffmpeg ffmpeg;
  private final PlanarSink frames;
  private final Cleanup cleanup;

  public FfmpegSink(Path path, VideoFormat format, Consumer<String> notices) throws IOException {
    VideoTags tags = format.tags();
    var extension = FileNames.extension(path);
    if (STILL_IMAGES.contains(extension)) {
      throw new BadVideoException("frames are written as PNG only; name a folder, as in frames/");
    }
    boolean modern = BY_RATE_FACTOR.contains(extension);
    var arguments = new ArrayList<>(List.of("-y", "-f", "yuv4mpegpipe", "-i", "pipe:0"));
    // ffmpeg's own defaults lose enough to hide what the codec did.
    arguments.addAll(modern ? List.of("-crf", "12", "-b:v", "0") : List.of("-q:v", "2"));
    // From 7.1 on, an output's colour options convert frames that are tagged otherwise. Tagging the
    // frames themselves, and converting only by name, means the same to every version.
    var range = format.range() == Range.FULL ? "pc" : "tv";
    var colour = colour(format);
    var filters = new ArrayList<>(List.of("setparams=range=" + range + joined(colour)));
    var scale = "scale=interl=" + (tags.isInterlaced() ? 1 : 0) + ":in_range=" + range;
    if (modern && (format.width() | format.height()) % 2 != 0 && !extension.equals("webm")) {
      // H.264 has no odd sizes in 4:2:0, and padding would change the size.
      filters.addAll(List.of(scale + ":out_range=" + range, "format=yuv444p", filters.getFirst()));
      notices.accept("it is 4:4:4, which keeps the odd size, but which not every player takes");
    } else if (!modern && format.range() == Range.FULL) {
      range = "tv";
      filters.addAll(List.of(scale + ":out_range=tv", "setparams=range=tv" + joined(colour)));
      notices.accept("it is converted to limited range, since its codec knows no other");
    }
    arguments.addAll(List.of("-vf", String.join(",", filters), "-color_range", range));
    colour.forEach((tag, code) -> arguments.addAll(List.of("-" + tag, code.toString())));
    boolean keepsTags = modern || MPEG_2.contains(extension);
    if (tags.isInterlaced() && (keepsTags || extension.equals("avi"))) {
      arguments.addAll(List.of("-flags:v", "+ildct+ilme"));
    }
    if (tags.isInterlaced() && extension.equals("webm")) {
      notices.accept("WebM records no field order; .mp4, .mkv and .y4m do");
    } else if (!keepsTags && (!colour.isEmpty() || tags.isInterlaced())) {
      notices.accept("it may not record colour or field order; .mp4, .mkv and .y4m do");
    }
    arguments.addAll(List.of("-protocol_whitelist", "file", Ffmpeg.url(path)));
    ffmpeg = Ffmpeg.start("ffmpeg", arguments);
    cleanup = new Cleanup(() -> discard(path));
    frames = PlanarSink.y4m(Channels.newChannel(ffmpeg.input()), format);
    notices.accept("ffmpeg compresses the frames again; .y4m and .yuv keep them exact");
  }

  /** Returns the code points that ffmpeg knows, under the names of its options. */
  private static Map<String, Integer> colour(VideoFormat format) {
    var known = new TreeMap<String, Integer>();
    VideoTags tags = format.tags();
    int matrix = format.matrix().codePoint();
    CodePoints.MATRICES.name(matrix).ifPresent(_ -> known.put("colorspace", matrix));
    CodePoints.PRIMARIES
        .name(tags.primaries())
        .ifPresent(_ -> known.put("color_primaries", tags.primaries()));
    CodePoints.TRANSFERS
        .name(tags.transfer())
        .ifPresent(_ -> known.put("color_trc", tags.transfer()));
    return known;
  }

  private static String joined(Map<String, Integer> colour) {
    return colour.entrySet().stream().map(tag -> ":" + tag).collect(Collectors.joining());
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
