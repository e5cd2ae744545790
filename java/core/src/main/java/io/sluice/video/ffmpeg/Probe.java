package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.io.Notices;
import io.sluice.matroska.Contents;
import io.sluice.matroska.Element;
import io.sluice.matroska.Id;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** What ffprobe says about the video in a container, and about what lies beside it. */
final class Probe {
  private static final String PACKETS = "packet=stream_index,pts_time,dts_time,duration_time,flags";

  /** ffmpeg will draw any text file as terminal art, which nobody means by a video. */
  private static final Set<String> TEXT_CODECS = Set.of("ansi", "bintext", "xbin", "idf");

  /** The formats that name other files, and the extensions under which a user can mean that. */
  private static final Map<String, String> LISTS =
      Map.of("concat", "ffconcat|ffcat|concat", "hls", "m3u8?", "dash", "mpd", "imf", "xml");

  // How the file was made, and where. A video that is published must not give away its place.
  private static final Pattern UNKEPT_TAGS =
      Pattern.compile(
          "(?s)MAJOR_BRAND|MINOR_VERSION|COMPATIBLE_BRANDS|ENCODER|DURATION|.*(LOCATION|GPS|XYZ|XMP).*");

  // ffplay's limits: a broadcast's clock may jump, and a file's hardly ever does.
  private static final Set<String> BROADCASTS = Set.of("mpegts", "mpeg", "hls", "live_flv", "dhav");
  private static final double LONGEST_BROADCAST_HOLD_SECONDS = 10;
  private static final double LONGEST_HOLD_SECONDS = 3600;

  private final List<Fields> streams = new ArrayList<>();
  private final List<Fields> chapters = new ArrayList<>();
  private final Map<String, Packets> tracks = new HashMap<>();
  private Fields format = Fields.NONE;
  private Fields video = Fields.NONE;
  private volatile boolean brokenPacket;
  private volatile boolean missingPart;

  private Probe() {}

  /** Reads the headers and, in a file, the time of every packet. */
  static Probe of(Container container, OptionalInt track) throws IOException {
    var probe = new Probe();
    var options =
        new ArrayList<>(
            List.of("-show_streams", "-show_format", "-show_chapters", "-of", "json=c=1"));
    if (container instanceof StoredContainer) {
      options.addAll(List.of("-show_entries", PACKETS));
    }
    try (var run = container.start("ffprobe", options, List.of(), probe::hear)) {
      Fields.read(run, probe::take);
      if (!run.succeeded()) {
        throw new BadVideoException(
            "it is not a video, or is cut or damaged (ffprobe: " + run.complaint() + ")");
      }
    }
    if (!container.extension().matches(LISTS.getOrDefault(probe.demuxer(), "(?s).*"))) {
      throw new BadVideoException(
          "it is a list of other files, not a video; a playlist is followed only under its own extension, such as .m3u8 or .ffconcat");
    }
    probe.chooseVideo(track);
    return probe;
  }

  /** Returns the video's stream. */
  Fields video() {
    return video;
  }

  /** Returns the streams of one kind, such as {@code audio}. */
  List<Fields> streamsOf(String kind) {
    return streams.stream().filter(stream -> kind.equals(stream.text("codec_type"))).toList();
  }

  /** Returns ffmpeg's name for the container's format. */
  String demuxer() {
    return format.text("format_name");
  }

  /** Returns the first timestamp of any track, in seconds, or NaN. */
  double start() {
    return format.number("start_time");
  }

  /** Returns the degrees by which the picture is turned counterclockwise, from 0 to 359. */
  int rotation() {
    return Math.floorMod(
        (int) video.sideData("rotation").orElse(Fields.NONE).number("rotation"), 360);
  }

  /** Tells whether WebM keeps alpha beside the pictures, where only libvpx finds it. */
  boolean hasAlphaAside() {
    return "1".equals(video.tags().get("ALPHA_MODE")) && video.text("codec_name").matches("vp[89]");
  }

  /** Returns the video's packets, which a pipe has none of. */
  Packets packets() {
    return packetsOf(video);
  }

  /** Returns the timestamp of each frame in a file, in the order of showing. */
  double[] stamps(boolean interlaced) {
    double[] stamps = packets().stamps();
    double seconds = stamps.length < 3 ? Double.NaN : stamps[2] - stamps[0];
    // H.264 may put each field in a packet of its own.
    if (interlaced && countsFields() && seconds * averageRate().orElseThrow().value() < 1.25) {
      return IntStream.range(0, (stamps.length + 1) / 2).mapToDouble(i -> stamps[2 * i]).toArray();
    }
    // VP8 has packets that show nothing, at the time of the next one or a tick before it.
    return video.text("codec_name").equals("vp8")
        ? IntStream.range(0, stamps.length)
            .filter(i -> i == 0 || Math.abs(stamps[i] - stamps[i - 1]) > 0.0015)
            .mapToDouble(i -> stamps[i])
            .toArray()
        : stamps;
  }

  /** Returns the rate of frames that the timestamps suggest. */
  Optional<Ratio> nominalRate() {
    return countsFields() ? averageRate() : rate("r_frame_rate");
  }

  Optional<Ratio> averageRate() {
    return rate("avg_frame_rate");
  }

  /** Returns the seconds past which a gap between frames is taken for a jump of the clock. */
  double longestHold() {
    // Sound that plays on through a gap shows that the time is real.
    boolean soundPlaysOn =
        streamsOf("audio").stream()
            .map(this::packetsOf)
            .anyMatch(sound -> sound.count() > 0 && sound.longestGap() < 1);
    return BROADCASTS.contains(demuxer()) && !soundPlaysOn
        ? LONGEST_BROADCAST_HOLD_SECONDS
        : LONGEST_HOLD_SECONDS;
  }

  /** Returns any sign, in the log or the packets, that a file is cut short. */
  Optional<Truncation> truncation() {
    if (missingPart && LISTS.containsKey(demuxer())) {
      return Truncation.certain("a file that it names cannot be opened");
    }
    double end = tracks.values().stream().mapToDouble(Packets::end).max().orElse(Double.NaN);
    return Truncation.either(Truncation.inLog(demuxer(), brokenPacket), shorterThanStated(end));
  }

  /** Returns a sign that a pipe, whose video reached this timestamp, is cut short. */
  Optional<Truncation> truncationAt(double endSeconds) {
    return streams.size() == 1 ? shorterThanStated(endSeconds) : Optional.empty();
  }

  /** Returns its chapters, on its own clock, and its tags. */
  Contents contents() {
    Map<String, String> tags = format.tags();
    tags.entrySet()
        .removeIf(tag -> UNKEPT_TAGS.matcher(tag.getKey()).matches() || tag.getValue().isBlank());
    var labels = new ArrayList<Element>();
    Map.of("TITLE", Id.NAME, "LANGUAGE", Id.LANGUAGE)
        .forEach(
            (tag, id) ->
                Optional.ofNullable(video.tags().get(tag))
                    .ifPresent(text -> labels.add(Element.of(id, text))));
    labels.sort(Comparator.comparing(Element::id));
    return new Contents(
        List.of(),
        chapters.stream()
            .map(
                chapter ->
                    new Contents.Chapter(
                        Math.round(1e6 * chapter.number("start_time")),
                        Math.round(1e6 * chapter.number("end_time")),
                        chapter.tags().getOrDefault("TITLE", "")))
            .toList(),
        tags,
        labels,
        List.of());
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
    if (videos().size() > 1) {
      notices.accept(
          "of its video tracks, 0 to "
              + (videos().size() - 1)
              + ", only track "
              + videos().indexOf(video)
              + " is read; --track N picks another");
    }
    if (streamsOf("video").size() > videos().size()) {
      notices.accept("its cover picture is dropped");
    }
  }

  /** Tells whether the nominal rate is twice the average, as where it counts fields. */
  private boolean countsFields() {
    double nominal = rate("r_frame_rate").map(Ratio::value).orElse(0.0);
    return averageRate().filter(mean -> Math.abs(nominal / mean.value() - 2) < 0.005).isPresent();
  }

  private Optional<Truncation> shorterThanStated(double endSeconds) {
    double stated = format.number("duration");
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
    missingPart =
        missingPart || line.contains("Impossible to open") || line.contains("Failed to open");
  }

  private boolean take(String section, Fields fields) {
    switch (section) {
      case "packets" ->
          tracks
              .computeIfAbsent(fields.text("stream_index"), _ -> new Packets())
              .add(
                  fields.number("pts_time"),
                  fields.number("dts_time"),
                  fields.number("duration_time"),
                  fields.text("flags").contains("K"),
                  fields.text("flags").contains("D"));
      case "streams" -> streams.add(fields);
      case "chapters" -> chapters.add(fields);
      case "format" -> format = fields;
      default -> {}
    }
    return true;
  }

  private void chooseVideo(OptionalInt track) throws BadVideoException {
    List<Fields> videos = videos();
    if (videos.isEmpty()) {
      throw new BadVideoException("it holds no video");
    }
    if (track.orElse(0) >= videos.size()) {
      throw new BadVideoException(
          "it has no video track " + track.orElse(0) + "; the last is " + (videos.size() - 1));
    }
    // Of equals, this keeps the first.
    video =
        track.isPresent()
            ? videos.get(track.getAsInt())
            : Collections.max(
                videos,
                Comparator.comparing((Fields stream) -> packetsOf(stream).count() > 1)
                    .thenComparing(stream -> stream.object("disposition").text("default")));
    if (video.text("codec_tag_string").equals(Notices.FOURCC)) {
      throw new BadVideoException(Notices.SLUICE_STREAM);
    }
    int width = (int) video.number("width");
    try {
      VideoFormat.checkSize(width, (int) video.number("height"));
    } catch (IllegalArgumentException e) {
      throw new BadVideoException(
          width == 0 ? "it holds no video that ffmpeg can read" : "" + e.getMessage(), e);
    }
  }

  private List<Fields> videos() {
    return streamsOf("video").stream()
        .filter(
            stream ->
                !stream.object("disposition").text("attached_pic").equals("1")
                    && !TEXT_CODECS.contains(stream.text("codec_name")))
        .toList();
  }

  private Packets packetsOf(Fields stream) {
    return tracks.getOrDefault(stream.text("index"), new Packets());
  }

  private Optional<Ratio> rate(String key) {
    return video.text(key).matches("[1-9]\\d{0,8}/[1-9]\\d{0,8}")
        ? Optional.of(Ratio.parseFrameRate(video.text(key)))
        : Optional.empty();
  }
}
