package io.sluice.video;

import io.sluice.video.VideoFormat.Matrix;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** What ffprobe says about the video in a container, and about what lies beside it. */
final class Probe {
  private static final String ENTRIES =
      "stream=index,codec_type,codec_name,width,height,pix_fmt,color_range,color_space,"
          + "color_transfer,field_order,r_frame_rate,avg_frame_rate,nb_frames"
          + ":stream_disposition=attached_pic:stream_side_data=rotation";

  /** ffmpeg will draw any text file as terminal art, which nobody means by a video. */
  private static final Set<String> TEXT_CODECS = Set.of("ansi", "bintext", "xbin", "idf");

  private final List<Map<String, String>> streams;
  private final Map<String, String> video;

  private Probe(List<Map<String, String>> streams) throws BadVideoException {
    this.streams = streams;
    video =
        streams.stream()
            .filter(Probe::isVideo)
            .findFirst()
            .orElseThrow(() -> new BadVideoException("it holds no video"));
    try {
      VideoFormat.checkSize((int) number("width"), (int) number("height"));
    } catch (IllegalArgumentException e) {
      throw new BadVideoException(
          number("width") == 0 ? "it holds no video that ffmpeg can read" : "" + e.getMessage(), e);
    }
  }

  static Probe of(Path path) throws IOException {
    try (var run = start(path, "-show_entries", ENTRIES, "-of", "default")) {
      var report = new String(run.output().readAllBytes(), StandardCharsets.UTF_8);
      if (!run.succeeded()) {
        throw new BadVideoException(
            "it is not a video, or is cut or damaged (ffprobe: " + run.complaint() + ")");
      }
      var streams = new ArrayList<Map<String, String>>();
      // A transport stream lists its streams under each program, and then again by themselves.
      int programsEnd = Math.max(0, report.lastIndexOf("[/PROGRAM]"));
      for (var line : report.substring(programsEnd).lines().toList()) {
        int equals = line.indexOf('=');
        if (line.equals("[STREAM]")) {
          streams.add(new HashMap<>());
        } else if (equals > 0 && !streams.isEmpty()) {
          streams.getLast().putIfAbsent(line.substring(0, equals), line.substring(equals + 1));
        }
      }
      return new Probe(streams);
    }
  }

  /** Starts ffprobe on a file, which may refer to other files but not to the network. */
  static Ffmpeg start(Path path, String... arguments) throws BadVideoException {
    var all = new ArrayList<>(List.of(arguments));
    all.addAll(List.of("-protocol_whitelist", "file", "-i", Ffmpeg.url(path)));
    return Ffmpeg.start("ffprobe", all);
  }

  /** Returns the place of the video among the container's streams. */
  String index() {
    return text("index");
  }

  /** Returns the frames that the container's index promises, or 0. */
  long promisedFrames() {
    return number("nb_frames");
  }

  Optional<Ratio> nominalRate() {
    return rate("r_frame_rate");
  }

  Optional<Ratio> averageRate() {
    return rate("avg_frame_rate");
  }

  boolean isRgb() {
    return text("pix_fmt").matches(".*(rgb|bgr|gbr|pal8|bayer).*");
  }

  boolean isFullRange() {
    return !isRgb() && (text("color_range").equals("pc") || text("pix_fmt").startsWith("yuvj"));
  }

  Matrix matrix() {
    return switch (isRgb() ? "smpte170m" : text("color_space")) {
      case "bt709" -> Matrix.BT709;
      case "smpte170m", "bt470bg" -> Matrix.BT601;
      case "bt2020nc" -> Matrix.BT2020;
      default -> Matrix.UNSPECIFIED;
    };
  }

  /** Tells what is changed or left out on the way to plain frames. */
  void explain(Consumer<String> notices) {
    if (!text("pix_fmt").matches("yuvj?420p")) {
      notices.accept(Sources.converted(text("pix_fmt")));
    }
    if (text("field_order").matches("[tb]{2}")) {
      notices.accept(Sources.INTERLACED);
    }
    if (text("color_transfer").matches("smpte2084|arib-std-b67")) {
      notices.accept("HDR is not tone-mapped, and its transfer function is not recorded");
    }
    if (number("rotation") % 360 != 0) {
      notices.accept("the picture is rotated upright, as the file asks");
    }
    for (var kind : List.of("audio", "subtitle")) {
      if (streams.stream().anyMatch(stream -> kind.equals(stream.get("codec_type")))) {
        notices.accept("its " + kind + " track is dropped: Sluice codes video only");
      }
    }
    if (streams.stream().filter(Probe::isVideo).count() > 1) {
      notices.accept("only the first of its video tracks is read");
    }
  }

  private static boolean isVideo(Map<String, String> stream) {
    return "video".equals(stream.get("codec_type"))
        && !"1".equals(stream.get("DISPOSITION:attached_pic"))
        && !TEXT_CODECS.contains(stream.getOrDefault("codec_name", ""));
  }

  private Optional<Ratio> rate(String key) {
    return text(key).matches("[1-9]\\d{0,8}/[1-9]\\d{0,8}")
        ? Optional.of(Ratio.parseFrameRate(text(key)))
        : Optional.empty();
  }

  private long number(String key) {
    return text(key).matches("-?\\d{1,9}") ? Long.parseLong(text(key)) : 0;
  }

  private String text(String key) {
    return video.getOrDefault(key, "");
  }
}
