package io.sluice.video;

import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;

/** Any container, which an ffmpeg process turns into Y4M. */
final class FfmpegSource implements FrameSource {
  private static final List<String> TO_Y4M = List.of("-f", "yuv4mpegpipe", "pipe:1");

  private final Ffmpeg ffmpeg;
  private final Consumer<String> notices;
  private final Y4mSource frames;
  private VideoFormat format;
  private OptionalLong frameCount = OptionalLong.empty();

  private FfmpegSource(Ffmpeg ffmpeg, Consumer<String> notices) throws IOException {
    this.ffmpeg = ffmpeg;
    this.notices = notices;
    try {
      var input = new ByteInput(Channels.newChannel(ffmpeg.output()));
      if (!input.startsWith(Y4mHeader.MAGIC)) {
        throw ffmpeg.succeeded() && ffmpeg.complaint().isEmpty()
            ? new BadVideoException(Sources.NO_FRAMES)
            : new BadVideoException("it is no video that ffmpeg can read: " + ffmpeg.complaint());
      }
      frames = new Y4mSource(input);
    } catch (IOException e) {
      ffmpeg.close();
      throw e;
    }
    format = frames.format();
  }

  static FfmpegSource ofFile(Path path, ReadOptions options, Consumer<String> notices)
      throws IOException {
    var probe = Probe.of(path);
    probe.explain(notices);
    var timing = Timing.of(path, probe, options, notices);
    var rate = timing.frameRate().toString();
    var arguments = new ArrayList<>(List.of("-nostdin", "-protocol_whitelist", "file"));
    if (!timing.resampled()) {
      // As an option of the input, -r replaces the timestamps, so each frame comes out once.
      arguments.addAll(List.of("-r", rate));
    }
    // Naming the range keeps ffmpeg from squeezing full range into limited.
    var filters =
        (timing.resampled() ? "setpts=PTS-STARTPTS,fps=" + rate + "," : "")
            + (probe.isFullRange() ? "scale=in_range=pc:out_range=pc" : "scale=out_range=tv")
            + (probe.isRgb() ? ":out_color_matrix=bt601" : "")
            + ",format=yuv420p";
    arguments.addAll(List.of("-i", Ffmpeg.url(path), "-map", "0:" + probe.index(), "-vf", filters));
    if (timing.resampled()) {
      arguments.addAll(List.of("-frames:v", Long.toString(timing.frames())));
    }
    arguments.addAll(TO_Y4M);
    var source = new FfmpegSource(Ffmpeg.start("ffmpeg", arguments), notices);
    source.describe(timing, probe.isFullRange() ? Range.FULL : Range.LIMITED, probe.matrix());
    return source;
  }

  /** Reads a container that arrives on a pipe, and so cannot be probed first. */
  static FfmpegSource ofPipe(ByteInput pipe, Consumer<String> notices) throws IOException {
    var arguments = new ArrayList<>(List.of("-protocol_whitelist", "pipe", "-i", "pipe:0"));
    arguments.addAll(List.of("-map", "0:v:0", "-pix_fmt", "yuv420p"));
    arguments.addAll(TO_Y4M);
    var ffmpeg = Ffmpeg.start("ffmpeg", arguments);
    Thread.ofPlatform().daemon().name("sluice-ffmpeg-feed").start(() -> feed(pipe, ffmpeg));
    notices.accept("ffmpeg turns it into 8-bit 4:2:0 at a constant rate; any audio is dropped");
    return new FfmpegSource(ffmpeg, notices);
  }

  private static void feed(ByteInput pipe, Ffmpeg ffmpeg) {
    try (pipe;
        var input = ffmpeg.input()) {
      for (var bytes = pipe.readAvailable(); bytes.hasRemaining(); bytes = pipe.readAvailable()) {
        input.write(bytes.array(), bytes.arrayOffset(), bytes.remaining());
        input.flush();
      }
    } catch (IOException _) {
      // ffmpeg has ended, or now meets the end of its input: either way the reader hears from it.
    }
  }

  private void describe(Timing timing, Range range, Matrix matrix) {
    frameCount = timing.frames() > 0 ? OptionalLong.of(timing.frames()) : OptionalLong.empty();
    format =
        new VideoFormat(
            format.width(),
            format.height(),
            timing.frameRate(),
            format.pixelAspect(),
            range,
            matrix,
            format.siting());
  }

  @Override
  public VideoFormat format() {
    return format;
  }

  @Override
  public OptionalLong frameCount() {
    return frameCount;
  }

  @Override
  public boolean read(Frame target) throws IOException {
    if (frames.read(target)) {
      return true;
    }
    if (!ffmpeg.succeeded()) {
      var complaint = ffmpeg.complaint();
      throw new BadVideoException(
          "ffmpeg stopped before the end" + (complaint.isEmpty() ? "" : ": " + complaint));
    }
    if (!ffmpeg.complaint().isEmpty()) {
      notices.accept("it is damaged, and ffmpeg concealed what it could: " + ffmpeg.complaint());
    }
    return false;
  }

  @Override
  public void close() {
    ffmpeg.close();
  }
}
