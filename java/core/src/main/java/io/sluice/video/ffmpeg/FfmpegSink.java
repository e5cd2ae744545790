package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.io.Cleanup;
import io.sluice.io.Ffmpeg;
import io.sluice.io.FileNames;
import io.sluice.matroska.Contents;
import io.sluice.matroska.Element;
import io.sluice.matroska.Id;
import io.sluice.matroska.MatroskaWriter;
import io.sluice.matroska.Track;
import io.sluice.video.CodePoints;
import io.sluice.video.Frame;
import io.sluice.video.FrameSink;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoTags;
import io.sluice.video.VideoTrack;
import io.sluice.video.WriteOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * A container, which an ffmpeg process fills with its default codec for that container. It is given
 * the raw frames and the other tracks together, as Matroska.
 */
public final class FfmpegSink implements FrameSink {
  private final OutputKind kind;
  private final Ffmpeg ffmpeg;
  private final MatroskaWriter writer;
  private final Cleanup cleanup;
  private long frames;

  /** Starts ffmpeg, and tells a listener how the output will differ from what it is given. */
  public FfmpegSink(Path path, VideoFormat format, WriteOptions wanted, Consumer<String> notices)
      throws IOException {
    kind = OutputKind.of(path);
    if (kind == OutputKind.PLAYLIST
        || (kind == OutputKind.STILL && FileNames.of(path).matches("(?s).*%\\d*d.*"))) {
      throw new BadVideoException(
          kind == OutputKind.STILL
              ? "frames are written as PNG only; name a folder, as in frames/"
              : "a playlist is many files; write an .mp4, which ffmpeg can cut into segments");
    }
    var arguments =
        new ArrayList<>(List.of("-y", "-copyts", "-f", "matroska", "-i", "pipe:0", "-map", "0:v"));
    arguments.addAll(tracks(wanted.otherTracks().contents(), notices));
    arguments.addAll(video(format, wanted.rateFactor(), notices));
    arguments.addAll(
        switch (kind) {
          // The index goes first, so that it plays before it has all arrived.
          case MP4, QUICKTIME ->
              List.of(
                  "-movflags", "+faststart", "-strict", "-2", "-video_track_timescale", "120000");
          case STILL -> List.of("-update", "1");
          default -> List.of();
        });
    arguments.addAll(
        List.of("-max_interleave_delta", "0", "-protocol_whitelist", "file", Ffmpeg.url(path)));
    ffmpeg = Ffmpeg.start("ffmpeg", arguments);
    cleanup = new Cleanup(() -> discard(path));
    Element entry = VideoTrack.entry(format);
    byte[] layout =
        format.depth() == 10 ? new byte[] {'Y', '3', 11, 10} : new byte[] {'I', '4', '2', '0'};
    entry =
        entry
            .with(Element.of(Id.CODEC_ID, "V_UNCOMPRESSED"))
            .with(
                entry
                    .child(Id.VIDEO)
                    .orElseThrow()
                    .with(Element.of(Id.UNCOMPRESSED_FOURCC, layout)));
    writer = new MatroskaWriter(ffmpeg.input(), entry, wanted.otherTracks());
    notices.accept("ffmpeg compresses the frames again; .y4m and .yuv keep them exact");
  }

  /** Tells whether a file of this name holds one picture. */
  public static boolean isStill(Path path) {
    return OutputKind.of(path) == OutputKind.STILL;
  }

  @Override
  public boolean hasOneRate() {
    return !kind.isModern() && kind != OutputKind.STILL;
  }

  @Override
  public void write(Frame frame, long micros) throws IOException {
    if (kind == OutputKind.STILL && frames++ > 0) {
      throw new BadVideoException(
          "one picture cannot hold several frames; name a folder, as in frames/");
    }
    try {
      writer.frame(
          micros,
          true,
          frame.planes().stream().map(plane -> plane.samples().asByteBuffer()).toList());
    } catch (IOException e) {
      throw explained(e);
    }
  }

  @Override
  public void finish(long endMicros) throws IOException {
    try {
      writer.finish(endMicros);
      ffmpeg.input().close();
    } catch (IOException e) {
      throw explained(e);
    }
    requireSuccess();
  }

  @Override
  public void close() {
    cleanup.run();
  }

  private List<String> tracks(Contents contents, Consumer<String> notices) {
    var options = new ArrayList<String>();
    int written = 0;
    for (int i = 0; i < contents.tracks().size(); i++) {
      Track track = contents.tracks().get(i);
      String name = (track.type() == Track.AUDIO ? "sound in " : "subtitles in ") + track.codec();
      Optional<String> codec = kind.codecFor(track);
      if (codec.isEmpty()) {
        notices.accept("it cannot hold " + name + ", so that track is left out; .mkv keeps it");
        continue;
      }
      options.addAll(List.of("-map", "0:" + (i + 1)));
      written++;
      if (!codec.get().isEmpty()) {
        options.addAll(List.of("-c:" + written, codec.get()));
      }
      if (!codec.get().equals("copy")) {
        notices.accept(
            "it cannot hold " + name + ", so that track is converted; .mkv keeps it as it is");
      }
    }
    if (kind == OutputKind.MATROSKA) {
      options.addAll(List.of("-map", "0:t?", "-c:t", "copy"));
    } else if (!kind.isModern() && !contents.chapters().isEmpty()) {
      notices.accept("it may not hold chapters; .mp4 and .mkv do");
    }
    return options;
  }

  private List<String> video(VideoFormat format, int rateFactor, Consumer<String> notices)
      throws IOException {
    VideoTags tags = format.tags();
    var options = new ArrayList<String>();
    if (kind.isModern()) {
      options.addAll(List.of("-crf", Integer.toString(rateFactor), "-b:v", "0"));
      options.addAll(Ffmpeg.keepingTimes(Ffmpeg.version()));
      // Matroska's milliseconds are not the rate's own, and this rounds back those that fit that.
      String step = format.frameRate().denominator() + "/" + format.frameRate().numerator();
      options.set(options.size() - 1, "1:120000");
      options.addAll(
          List.of(
              "-vf",
              "settb=1/120000,setpts='st(0,STARTPTS+round((PTS-STARTPTS)*TB/(%1$s))*%1$s/TB);if(lt(abs(ld(0)-PTS)*TB,0.0006),round(ld(0)),PTS)'"
                  .formatted(step)));
    } else {
      options.addAll(List.of("-q:v", "2", "-r", format.frameRate().toString(), "-vf", "null"));
    }
    // From 7.1 on, an output's colour options convert frames that are tagged otherwise. Tagging the
    // frames themselves, and converting only by name, means the same to every version.
    var range = format.range() == Range.FULL ? "pc" : "tv";
    var colour = colour(format);
    String fields =
        ":field_mode="
            + (!tags.isInterlaced()
                ? "prog"
                : tags.fieldOrder() == VideoTags.FieldOrder.TOP_FIRST ? "tff" : "bff");
    var filters =
        new ArrayList<>(
            List.of("setparams=range=" + range + fields + joined(colour), options.removeLast()));
    var scale = "scale=interl=" + (tags.isInterlaced() ? 1 : 0) + ":in_range=" + range;
    if (kind == OutputKind.STILL) {
      // A picture has square samples, and JPEG knows only BT.601 in full range.
      options.add(
          filters.getFirst()
              + ",scale=iw*sar:ih:in_range="
              + range
              + ":out_range=pc:out_color_matrix=bt601,setsar=1");
      return options;
    }
    if (kind.isModern() && (format.width() | format.height()) % 2 != 0 && kind != OutputKind.WEBM) {
      // H.264 has no odd sizes in 4:2:0, and padding would change the size.
      filters.addAll(
          List.of(
              scale + ":out_range=" + range,
              format.depth() == 10 ? "format=yuv444p10le" : "format=yuv444p",
              filters.getFirst()));
      notices.accept("it is 4:4:4, which keeps the odd size, but which not every player takes");
    } else if (!kind.isModern() && format.range() == Range.FULL) {
      range = "tv";
      filters.addAll(List.of(scale + ":out_range=tv", "setparams=range=tv" + joined(colour)));
      notices.accept("it is converted to limited range, since its codec knows no other");
    }
    options.addAll(List.of(String.join(",", filters), "-color_range", range));
    colour.forEach((tag, code) -> options.addAll(List.of("-" + tag, code.toString())));
    if (tags.isInterlaced() && (kind.keepsTags() || kind == OutputKind.AVI)) {
      options.addAll(List.of("-flags:v", "+ildct+ilme"));
    }
    if (tags.isInterlaced() && kind == OutputKind.WEBM) {
      notices.accept("WebM records no field order; .mp4, .mkv and .y4m do");
    } else if (!kind.keepsTags() && (!colour.isEmpty() || tags.isInterlaced())) {
      notices.accept("it may not record colour or field order; .mp4, .mkv and .y4m do");
    }
    if (!kind.isModern() && format.depth() > 8) {
      notices.accept("it may have only 8 bits a sample; .mp4, .mkv and .y4m have 10");
    }
    return options;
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

  /** If the pipe broke because ffmpeg ended, its log says why. */
  private IOException explained(IOException failure) throws IOException {
    try {
      ffmpeg.input().close();
    } catch (IOException _) {
      // It has ended, as was thought.
    }
    requireSuccess();
    return failure;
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
}
