package io.sluice.video.ffmpeg;

import io.sluice.video.CodePoints;
import io.sluice.video.Ratio;
import io.sluice.video.VideoTags;
import io.sluice.video.VideoTags.FieldOrder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;

/** What a container's first pictures say of themselves, once they are decoded. */
final class FirstPictures {
  // One cycle of 3:2 pulldown.
  private static final int COUNT = 4;
  private static final List<String> CHROMATICITIES =
      List.of(
          "red_x",
          "red_y",
          "green_x",
          "green_y",
          "blue_x",
          "blue_y",
          "white_point_x",
          "white_point_y");

  private final Probe probe;
  private final List<Fields> frames = new ArrayList<>();

  FirstPictures(Container container, Probe probe) throws IOException {
    this.probe = probe;
    var options =
        List.of("-select_streams", probe.video().text("index"), "-show_frames", "-of", "json");
    try (var run = container.start("ffprobe", options, List.of(), _ -> {})) {
      Fields.read(run, (_, frame) -> frames.add(frame) && frames.size() < COUNT);
    }
  }

  /** Returns a field of the first picture, or else of its stream, or nothing. */
  String text(String key) {
    return first().text(key).matches("|unknown|unspecified|reserved")
        ? probe.video().text(key)
        : first().text(key);
  }

  /** Returns the rate of film whose flags ask for fields to be repeated, as in 3:2 pulldown. */
  Optional<Ratio> filmRate() {
    List<Fields> repeating =
        frames.stream().filter(frame -> frame.number("repeat_pict") == 1).toList();
    return repeating.stream()
        .flatMapToDouble(
            frame ->
                DoubleStream.of(frame.number("duration_time"), frame.number("pkt_duration_time")))
        .filter(seconds -> seconds > 0 && 2 * repeating.size() == frames.size())
        .mapToObj(
            threeFields ->
                Math.abs(threeFields - 0.05005) < 0.001
                    ? new Ratio(24_000, 1001)
                    : Ratio.nearest(1_200_000, Math.round(1e6 * threeFields)))
        .findFirst();
  }

  /** Returns the order of fields as they are stored. */
  FieldOrder fieldOrder() {
    if (frames.stream().anyMatch(frame -> frame.number("repeat_pict") > 0)) {
      return FieldOrder.PROGRESSIVE;
    }
    if (first().number("interlaced_frame") == 1) {
      return first().number("top_field_first") == 1
          ? FieldOrder.TOP_FIRST
          : FieldOrder.BOTTOM_FIRST;
    }
    // ffmpeg's muxers write "tb" for top first and "bt" for bottom first.
    return switch (probe.video().text("field_order")) {
      case "tt", "tb" -> FieldOrder.TOP_FIRST;
      case "bb", "bt" -> FieldOrder.BOTTOM_FIRST;
      default -> FieldOrder.PROGRESSIVE;
    };
  }

  /** Returns all tags but the order of fields. */
  VideoTags tags() {
    return VideoTags.NONE
        .withPrimaries(CodePoints.PRIMARIES.of(text("color_primaries")))
        .withTransfer(CodePoints.TRANSFERS.of(text("color_transfer")))
        .withHdr(
            sideData("max_luminance")
                .map(
                    display ->
                        new VideoTags.Mastering(
                            CHROMATICITIES.stream()
                                .map(key -> scaled(display, key, 50_000, 0xFFFF))
                                .toList(),
                            scaled(display, "min_luminance", 10_000, Integer.MAX_VALUE),
                            scaled(display, "max_luminance", 10_000, Integer.MAX_VALUE))),
            sideData("max_content")
                .map(
                    level ->
                        new VideoTags.LightLevel(
                            scaled(level, "max_content", 1, 0xFFFF),
                            scaled(level, "max_average", 1, 0xFFFF))));
  }

  /** Tells whether it has Dolby Vision's or HDR10+'s metadata for each scene. */
  boolean hasDynamicHdr() {
    return sideData("dv_profile").or(() -> sideData("average_maxrgb")).isPresent();
  }

  private Optional<Fields> sideData(String key) {
    return first().sideData(key).or(() -> probe.video().sideData(key));
  }

  private Fields first() {
    return frames.isEmpty() ? Fields.NONE : frames.getFirst();
  }

  private static int scaled(Fields data, String key, int unit, int most) {
    return Math.clamp(Math.round(unit * data.number(key)), 0, most);
  }
}
