package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.io.Ffmpeg;
import io.sluice.io.Notices;
import io.sluice.matroska.Element;
import io.sluice.matroska.Id;
import io.sluice.matroska.MatroskaReader;
import io.sluice.video.CodePoints;
import io.sluice.video.PixelFormat;
import io.sluice.video.PixelFormat.Chroma;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;
import io.sluice.video.VideoTags.FieldOrder;
import java.io.EOFException;
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * How ffmpeg is to turn a container's pictures into frames. The first picture sets the size, since
 * it alone shows what rotation and cropping come to.
 */
final class Conversion {
  private static final Map<String, String> CONVERTIBLE_MATRICES =
      Map.of("smpte170m", "bt601", "bt470bg", "bt601", "bt709", "bt709", "bt2020nc", "bt2020");

  private final Probe probe;
  private final int version;
  private final FirstPictures first;
  private final List<String> decoder = new ArrayList<>();
  private final List<String> preparation = new ArrayList<>();
  private final VideoFormat upright;

  Conversion(Container container, Probe probe, int version) throws IOException {
    this.probe = probe;
    this.version = version;
    first = new FirstPictures(container, probe);
    if (!CONVERTIBLE_MATRICES.containsKey(first.text("color_space")) && !isRgb()) {
      // The samples stay as they are. Newer versions refuse to scale a matrix that they cannot
      // convert.
      preparation.add("setparams=colorspace=unknown");
    }
    if (version < 61_007 && probe.demuxer().startsWith("mov")) {
      CleanAperture.filter(container.movieBox(), probe).ifPresent(preparation::add);
    }
    if (probe.hasAlphaAside() && Ffmpeg.run(List.of("-decoders")).contains("libvpx")) {
      decoder.addAll(
          List.of(
              "-c:" + probe.video().text("index"),
              probe.video().text("codec_name").equals("vp9") ? "libvpx-vp9" : "libvpx"));
    }
    upright = describe(firstPicture(container));
  }

  /** Returns the pictures' format at their own size, but for its frame rate. */
  VideoFormat upright() {
    return upright;
  }

  Optional<Ratio> filmRate() {
    return first.filmRate();
  }

  /** Returns how the pictures of this format arrive. */
  PixelFormat layout(VideoFormat format) {
    return hasAlpha()
        ? new PixelFormat(Chroma.C444_ALPHA, 8)
        : new PixelFormat(Chroma.C420, format.depth());
  }

  /** Starts ffmpeg on every picture: each comes once, raw, with its timestamp, in Matroska. */
  Ffmpeg start(Container container, List<String> seek, VideoFormat format, Consumer<String> log)
      throws IOException {
    var input = new ArrayList<>(decoder);
    input.addAll(seek);
    input.add("-copyts");
    if (version >= 61_000 && probe.demuxer().matches("mpegts|mpegvideo|h264|hevc")) {
      // From 7 on, a sample's shape that was found beforehand overrules each picture's own.
      input.add("-nofind_stream_info");
    }
    String pixels = hasAlpha() ? "yuva444p" : format.depth() == 10 ? "yuv420p10le" : "yuv420p";
    var output =
        output(
            List.of(
                Stamps.VIDEO_FILTER,
                scaling(format),
                "format=" + pixels,
                "setsar=1",
                bars(format),
                "format=" + pixels));
    return container.follow("ffmpeg", input, output, log);
  }

  /** Tells what is changed on the way to plain frames. */
  void explain(VideoFormat format, Consumer<String> notices) {
    if (!first.text("pix_fmt").matches(format.depth() == 10 ? "yuv420p10le" : "yuvj?420p")) {
      notices.accept(Notices.converted(first.text("pix_fmt"), format.depth()));
    }
    if (hasAlpha()) {
      notices.accept(Notices.ALPHA);
    } else if (probe.hasAlphaAside()) {
      notices.accept("its alpha is dropped, not blended: this ffmpeg has no libvpx to read it");
    }
    if (upright.tags().isInterlaced()) {
      notices.accept(Notices.INTERLACED);
    } else if (first.fieldOrder() != FieldOrder.PROGRESSIVE) {
      notices.accept("it is interlaced, but once rotated its fields are no rows: that tag is lost");
    }
    if (first.hasDynamicHdr()) {
      notices.accept("its Dolby Vision or HDR10+ metadata is dropped; it stays plain HDR");
    }
  }

  /** Returns Matroska's description of the first picture. */
  private Element firstPicture(Container container) throws IOException {
    var output = new ArrayList<>(List.of("-frames:v", "1"));
    output.addAll(output(List.of("format=gray")));
    try (var run = container.start("ffmpeg", decoder, output, _ -> {})) {
      try {
        var reader =
            new MatroskaReader(new ByteInput(Channels.newChannel(run.output())), _ -> true);
        if (reader.next() != null) {
          return reader.video().flatMap(track -> track.entry().child(Id.VIDEO)).orElseThrow();
        }
      } catch (EOFException _) {
        // The log says why there is nothing.
      }
      throw new BadVideoException(
          run.succeeded() && run.complaint().isEmpty()
              ? Notices.NO_FRAMES
              : "it is cut, or is no video that ffmpeg can read: " + run.complaint());
    }
  }

  private VideoFormat describe(Element picture) throws BadVideoException {
    int width = (int) picture.number(Id.PIXEL_WIDTH, 0);
    int height = (int) picture.number(Id.PIXEL_HEIGHT, 0);
    var siting =
        switch (isRgb() || hasAlpha() ? "" : probe.video().text("chroma_location")) {
          case "left" -> Siting.LEFT;
          case "topleft" -> Siting.TOP_LEFT;
          default -> Siting.CENTER;
        };
    boolean deep = first.text("pix_fmt").matches(".*(9|10|12|14|16|32|48|64)[lb]e") && !hasAlpha();
    try {
      Ratio aspect =
          Ratio.nearest(
              picture.number(Id.DISPLAY_WIDTH, width) * height,
              picture.number(Id.DISPLAY_HEIGHT, height) * width);
      return new VideoFormat(
          width,
          height,
          ReadOptions.ASSUMED_FRAME_RATE,
          aspect,
          deep ? 10 : 8,
          isFullRange() ? Range.FULL : Range.LIMITED,
          new VideoFormat.Matrix(CodePoints.MATRICES.of(matrix())),
          siting,
          first.tags().withFieldOrder(uprightFieldOrder(height)));
    } catch (IllegalArgumentException e) {
      throw new BadVideoException("" + e.getMessage(), e);
    }
  }

  private List<String> output(List<String> filters) {
    var options =
        new ArrayList<>(List.of("-map", "0:" + probe.video().text("index"), "-c:v", "rawvideo"));
    options.addAll(
        List.of(
            "-vf",
            String.join(",", Stream.concat(preparation.stream(), filters.stream()).toList())));
    options.addAll(Ffmpeg.keepingTimes(version));
    options.addAll(List.of("-map_metadata", "-1", "-cluster_size_limit", "0"));
    options.addAll(Stamps.MATROSKA);
    options.add("pipe:1");
    return options;
  }

  /** Returns the filters that put a smaller picture between black bars. */
  private String bars(VideoFormat format) {
    String size = format.width() + ":" + format.height();
    if ((format.width() | format.height()) % 2 == 0 || hasAlpha()) {
      return "pad=" + size + ":-1:-1:eval=frame";
    }
    // Padding would cost an odd size its last row and column.
    int shift = format.depth() - 8;
    return "setparams=range=unknown:colorspace=unknown,split[picture][ground];[ground]scale=%1$s,lutyuv=%2$d:%3$d:%3$d[black];[black][picture]overlay=(W-w)/2:(H-h)/2:format=%4$s"
        .formatted(
            size,
            (isFullRange() ? 0 : 16) << shift,
            128 << shift,
            shift > 0 ? "yuv420p10" : "yuv420");
  }

  /** Returns the filter that fits any picture inside a format, in its range and matrix. */
  private String scaling(VideoFormat format) {
    double aspect = upright.width() * upright.pixelAspect().value() / upright.height();
    // Shapes within 1% of each other, such as 854x480 and 1280x720, need no bars.
    var size =
        String.format(
            Locale.ROOT,
            "scale=w='if(gt(dar,0.99*%3$.9f),%1$d,min(%1$d,2*ceil(%1$d*dar/%3$.9f/2)))'"
                + ":h='if(lt(dar,1.01*%3$.9f),%2$d,min(%2$d,2*ceil(%2$d*%3$.9f/dar/2)))':eval=frame",
            format.width(),
            format.height(),
            aspect);
    // Where only the container states the range, the pictures arrive untagged.
    return size
        + (isFullRange() ? ":in_range=pc:out_range=pc" : ":out_range=tv")
        + (CONVERTIBLE_MATRICES.containsKey(matrix())
            ? ":out_color_matrix=" + CONVERTIBLE_MATRICES.get(matrix())
            : "")
        + (upright.tags().isInterlaced() ? ":interl=1" : ":interl=-1");
  }

  private boolean isRgb() {
    return first.text("pix_fmt").matches(".*(rgb|bgr|gbr|pal8|bayer).*");
  }

  private boolean hasAlpha() {
    return !decoder.isEmpty()
        || first
            .text("pix_fmt")
            .matches("(yuva|ya\\d|gbrap|ayuv|vuya|uyva|pal8|a(rgb|bgr)|(rgb|bgr)a).*");
  }

  private boolean isFullRange() {
    return !isRgb()
        && (first.text("color_range").equals("pc") || first.text("pix_fmt").startsWith("yuvj"));
  }

  private String matrix() {
    return isRgb() ? "smpte170m" : first.text("color_space");
  }

  private FieldOrder uprightFieldOrder(int height) {
    var stored = first.fieldOrder();
    if (probe.rotation() % 180 != 0 || stored == FieldOrder.PROGRESSIVE) {
      return FieldOrder.PROGRESSIVE;
    }
    boolean swapped = probe.rotation() == 180 && height % 2 == 0;
    return (stored == FieldOrder.TOP_FIRST) != swapped
        ? FieldOrder.TOP_FIRST
        : FieldOrder.BOTTOM_FIRST;
  }
}
