package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What ffprobe says about the video in a container, and about what lies beside it. */
final class Probe {
  private static final String ENTRIES =
      "stream=index,codec_type,codec_name,width,height,color_range,color_space,color_primaries,"
          + "color_transfer,chroma_location,field_order,r_frame_rate,avg_frame_rate,"
          + "start_time:stream_disposition=attached_pic:stream_tags=alpha_mode"
          + ":stream_side_data_list:format=format_name,duration";
  private static final String PACKETS =
      ":packet=stream_index,pts_time,dts_time,duration_time,flags";

  /** ffmpeg will draw any text file as terminal art, which nobody means by a video. */
  private static final Set<String> TEXT_CODECS = Set.of("ansi", "bintext", "xbin", "idf");

  // ffplay's limits: a broadcast's clock may jump, and a file's hardly ever does.
  private static final Set<String> BROADCASTS = Set.of("mpegts", "mpeg", "hls", "live_flv", "dhav");
  private static final double LONGEST_BROADCAST_HOLD_SECONDS = 10;
  private static final double LONGEST_HOLD_SECONDS = 3600;

  private final List<Map<String, String>> streams = new ArrayList<>();
  private final Map<String, String> format = new HashMap<>();
  private final Map<String, Packets> tracks = new HashMap<>();
  private Map<String, String> video = Map.of();
  private volatile boolean brokenPacket;

  private Probe() {}

  /** Reads the headers and, in a file, the time of every packet. */
  static Probe of(Container container) throws IOException {
    var probe = new Probe();
    var entries = ENTRIES + (container instanceof StoredContainer ? PACKETS : "");
    var options = List.of("-show_entries", entries, "-of", "default");
    try (var run = container.start("ffprobe", options, List.of(), probe::hear);
        var lines =
            new BufferedReader(new InputStreamReader(run.output(), StandardCharsets.UTF_8))) {
      probe.read(lines);
      if (!run.succeeded()) {
        throw new BadVideoException(
            "it is not a video, or is cut or damaged (ffprobe: " + run.complaint() + ")");
      }
    }
    probe.chooseVideo();
    return probe;
  }

  /** Returns a field of the video's stream, or nothing. */
  String text(String key) {
    return video.getOrDefault(key, "");
  }

  /** Returns ffmpeg's name for the container's format. */
  String demuxer() {
    return format.getOrDefault("format_name", "");
  }

  /** Returns the degrees by which the picture is turned, from 0 to 359. */
  int rotation() {
    return Math.floorMod((int) number(text("rotation")), 360);
  }

  /** Tells whether WebM keeps alpha beside the pictures, where only libvpx finds it. */
  boolean hasAlphaAside() {
    return text("tag:alpha_mode").equals("1") && text("codec_name").matches("vp[89]");
  }

  /** Returns the video's packets, which a pipe has none of. */
  Packets packets() {
    return tracks.getOrDefault(text("index"), new Packets());
  }

  /** Returns the timestamp of each frame in a file, in the order of showing. */
  double[] stamps(boolean interlaced) {
    double[] stamps = packets().stamps();
    double seconds = stamps.length < 3 ? Double.NaN : stamps[2] - stamps[0];
    // H.264 may put each field in a packet of its own.
    return interlaced && countsFields() && seconds * averageRate().orElseThrow().value() < 1.25
        ? IntStream.range(0, (stamps.length + 1) / 2).mapToDouble(i -> stamps[2 * i]).toArray()
        : stamps;
  }

  /** Returns the rate of frames that the timestamps suggest. */
  Optional<Ratio> nominalRate() {
    return countsFields() ? averageRate() : rate("r_frame_rate");
  }

  Optional<Ratio> averageRate() {
    return rate("avg_frame_rate");
  }

  /** Tells whether the nominal rate is twice the average, as where it counts fields. */
  private boolean countsFields() {
    double nominal = rate("r_frame_rate").map(Ratio::value).orElse(0.0);
    return averageRate().filter(mean -> Math.abs(nominal / mean.value() - 2) < 0.005).isPresent();
  }

  /** Returns the seconds past which a gap between frames is taken for a jump of the clock. */
  double longestHold() {
    // Sound that plays on through a gap shows that the time is real.
    boolean soundPlaysOn =
        streamsOf("audio").stream()
            .map(stream -> tracks.getOrDefault(stream.get("index"), new Packets()))
            .anyMatch(sound -> sound.count() > 0 && sound.longestGap() < 1);
    return BROADCASTS.contains(demuxer()) && !soundPlaysOn
        ? LONGEST_BROADCAST_HOLD_SECONDS
        : LONGEST_HOLD_SECONDS;
  }

  /** Returns any sign, in the log or the packets, that a file is cut short. */
  Optional<Truncation> truncation() {
    double end = tracks.values().stream().mapToDouble(Packets::end).max().orElse(Double.NaN);
    return Truncation.either(Truncation.inLog(demuxer(), brokenPacket), shorterThanStated(end));
  }

  /** Returns a sign that a pipe, whose video reached this timestamp, is cut short. */
  Optional<Truncation> truncationAt(double endSeconds) {
    return streams.size() == 1 ? shorterThanStated(endSeconds) : Optional.empty();
  }

  /** Tells what is left out on the way to plain frames. */
  void explain(Consumer<String> notices) {
    if (rotation() != 0) {
      notices.accept("the picture is rotated upright, as the file asks");
    }
    if (packets().beforeKey() > 0) {
      notices.accept(
          "the " + packets().beforeKey() + " frames before its first key frame cannot be decoded");
    }
    for (var kind : List.of("audio", "subtitle")) {
      if (!streamsOf(kind).isEmpty()) {
        notices.accept("its " + kind + " track is dropped: Sluice codes video only");
      }
    }
    for (var sound : streamsOf("audio").stream().limit(1).toList()) {
      double late = number(text("start_time")) - number(sound.get("start_time"));
      if (late > 0.25) {
        notices.accept(
            String.format(
                Locale.ROOT,
                "its video starts %.2f s after its sound; that wait is dropped",
                late));
      }
    }
    if (streams.stream().filter(Probe::isVideo).count() > 1) {
      notices.accept("only the first of its video tracks is read");
    }
  }

  private Optional<Truncation> shorterThanStated(double endSeconds) {
    double stated = number(format.get("duration"));
    double frame = averageRate().map(rate -> 1 / rate.value()).orElse(0.0);
    // A broadcast states no length, and ffmpeg's guess is thrown by any jump of its clock.
    return !BROADCASTS.contains(demuxer())
            && endSeconds > 0
            && stated - endSeconds > Math.max(0.5, 3 * frame)
        ? Truncation.likely(
            String.format(Locale.ROOT, "it has %.1f of the %.1f s it states", endSeconds, stated))
        : Optional.empty();
  }

  private void hear(String line) {
    brokenPacket = brokenPacket || Truncation.isLogged(line);
  }

  private void read(BufferedReader lines) throws IOException {
    Map<String, String> section = new HashMap<>();
    for (var line = lines.readLine(); line != null; line = lines.readLine()) {
      switch (line) {
        case "[PACKET]" -> section = new HashMap<>();
        case "[/PACKET]" -> addPacket(section);
        case "[FORMAT]" -> section = format;
        case "[STREAM]" -> {
          section = new HashMap<>();
          streams.add(section);
        }
        // A program or a group lists its streams, which then come again by themselves.
        case "[/PROGRAM]", "[/STREAM_GROUP]" -> streams.clear();
        default -> {
          int equals = line.indexOf('=');
          if (equals > 0) {
            var key = line.substring(0, equals).toLowerCase(Locale.ROOT);
            section.putIfAbsent(key, line.substring(equals + 1));
          }
        }
      }
    }
  }

  private void addPacket(Map<String, String> packet) {
    tracks
        .computeIfAbsent(packet.getOrDefault("stream_index", ""), _ -> new Packets())
        .add(
            number(packet.get("pts_time")),
            number(packet.get("dts_time")),
            number(packet.get("duration_time")),
            packet.getOrDefault("flags", "").contains("K"),
            packet.getOrDefault("flags", "").contains("D"));
  }

  private void chooseVideo() throws BadVideoException {
    video =
        streams.stream()
            .filter(Probe::isVideo)
            .findFirst()
            .orElseThrow(() -> new BadVideoException("it holds no video"));
    int width = (int) number(text("width"));
    try {
      VideoFormat.checkSize(width, (int) number(text("height")));
    } catch (IllegalArgumentException e) {
      throw new BadVideoException(
          width == 0 ? "it holds no video that ffmpeg can read" : "" + e.getMessage(), e);
    }
  }

  private List<Map<String, String>> streamsOf(String kind) {
    return streams.stream().filter(stream -> kind.equals(stream.get("codec_type"))).toList();
  }

  private static boolean isVideo(Map<String, String> stream) {
    return "video".equals(stream.get("codec_type"))
        && !"1".equals(stream.get("disposition:attached_pic"))
        && !TEXT_CODECS.contains(stream.getOrDefault("codec_name", ""));
  }

  private Optional<Ratio> rate(String key) {
    return text(key).matches("[1-9]\\d{0,8}/[1-9]\\d{0,8}")
        ? Optional.of(Ratio.parseFrameRate(text(key)))
        : Optional.empty();
  }

  private static double number(@Nullable String text) {
    try {
      return text == null || text.equals("N/A") ? Double.NaN : Double.parseDouble(text);
    } catch (NumberFormatException _) {
      return Double.NaN;
    }
  }
}
