package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.io.Ffmpeg;
import io.sluice.io.Notices;
import io.sluice.video.CodePoints;
import io.sluice.video.PixelFormat;
import io.sluice.video.PixelFormat.Chroma;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;
import io.sluice.video.VideoTags;
import io.sluice.video.VideoTags.FieldOrder;
import io.sluice.video.ffmpeg.PictureLog.Picture;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/**
 * How ffmpeg is to turn a container's pictures into frames. The first picture sets the size and the
 * colour, since it alone shows what rotation, cropping and the codec's own tags come to.
 */
final class Conversion {
  private static final String UNKNOWN = "unknown";

  private final Probe probe;
  private final List<String> decoder;
  private final PictureLog log;
  private final Picture first;

  private Conversion(Probe probe, List<String> decoder, PictureLog log) {
    this.probe = probe;
    this.decoder = decoder;
    this.log = log;
    first = log.first().orElseThrow();
  }

  /** Decodes the first picture. */
  static Conversion of(Container container, Probe probe) throws IOException {
    if (probe.hasAlphaAside()) {
      try {
        var libvpx = probe.text("codec_name").equals("vp9") ? "libvpx-vp9" : "libvpx";
        return of(container, probe, List.of("-c:" + probe.text("index"), libvpx));
      } catch (BadVideoException _) {
        // This ffmpeg has no libvpx. The pictures can still be had, and explain() names the loss.
      }
    }
    return of(container, probe, List.of());
  }

  private static Conversion of(Container container, Probe probe, List<String> decoder)
      throws IOException {
    var log = new PictureLog();
    var output = output(probe, "null");
    output.addAll(List.of("-frames:v", "1", "-f", "null", "-"));
    try (var run = container.start("ffmpeg", decoder, output, log)) {
      boolean succeeded = run.succeeded();
      if (log.isOlderThan(58, 76)) {
        throw new BadVideoException("this ffmpeg is too old to read it; install 4.4 or later");
      }
      if (log.first().isEmpty()) {
        throw new BadVideoException(
            succeeded && run.complaint().isEmpty()
                ? Notices.NO_FRAMES
                : "it is cut, or is no video that ffmpeg can read: " + run.complaint());
      }
      return new Conversion(probe, decoder, log);
    }
  }

  /** Starts ffmpeg on every picture: each comes once, raw, in {@link #layout}, and is logged. */
  Ffmpeg start(Container container, PictureLog pictures) throws IOException {
    var input = new ArrayList<>(decoder);
    input.add("-copyts");
    var output = output(probe, scaling() + ",format=" + (hasAlpha() ? "yuva444p" : "yuv420p"));
    // 5.1 renamed the option, and 9 dropped its old name.
    output.addAll(List.of(log.isOlderThan(59, 27) ? "-vsync" : "-fps_mode", "passthrough"));
    output.addAll(List.of("-noautoscale", "-f", "rawvideo", "pipe:1"));
    container.lastRun();
    return container.start("ffmpeg", input, output, pictures);
  }

  Picture first() {
    return first;
  }

  PixelFormat layout() {
    return hasAlpha() ? new PixelFormat(Chroma.C444_ALPHA, 8) : PixelFormat.I420;
  }

  VideoFormat format(Ratio frameRate) throws BadVideoException {
    var siting =
        switch (isRgb() || hasAlpha() ? "" : probe.text("chroma_location")) {
          case "left" -> Siting.LEFT;
          case "topleft" -> Siting.TOP_LEFT;
          default -> Siting.CENTER;
        };
    try {
      return new VideoFormat(
          first.shape().width(),
          first.shape().height(),
          frameRate,
          first.shape().pixelAspect(),
          8,
          isFullRange() ? Range.FULL : Range.LIMITED,
          new VideoFormat.Matrix(matrix()),
          siting,
          tags());
    } catch (IllegalArgumentException e) {
      throw new BadVideoException("" + e.getMessage(), e);
    }
  }

  VideoTags tags() {
    return VideoTags.NONE
        .withPrimaries(
            CodePoints.PRIMARIES.of(known(first.colour().primaries(), "color_primaries")))
        .withTransfer(CodePoints.TRANSFERS.of(known(first.colour().transfer(), "color_transfer")))
        .withFieldOrder(uprightFieldOrder());
  }

  /** Tells what is changed on the way to plain frames. */
  void explain(Consumer<String> notices) {
    if (!first.pixelFormat().matches("yuvj?420p")) {
      notices.accept(Notices.converted(first.pixelFormat()));
    }
    if (hasAlpha()) {
      notices.accept(Notices.ALPHA);
    } else if (probe.hasAlphaAside()) {
      notices.accept("its alpha is dropped, not blended: this ffmpeg has no libvpx to read it");
    }
    if (tags().isInterlaced()) {
      notices.accept(Notices.INTERLACED);
    } else if (storedFieldOrder() != FieldOrder.PROGRESSIVE) {
      notices.accept("it is interlaced, but once rotated its fields are no rows: that tag is lost");
    }
    if (tags().isHdr()) {
      notices.accept(Notices.HDR);
    }
    if (log.sawHdrMetadata()) {
      notices.accept("its HDR metadata, such as the mastering display's, is dropped");
    }
  }

  private static List<String> output(Probe probe, String conversion) {
    var options = new ArrayList<>(List.of("-map", "0:" + probe.text("index")));
    options.addAll(List.of("-map_metadata", "-1", "-map_chapters", "-1"));
    options.addAll(List.of("-vf", PictureLog.around(conversion)));
    return options;
  }

  /** Returns the filter that fits any picture inside the first, in its range and matrix. */
  private String scaling() {
    int width = first.shape().width();
    int height = first.shape().height();
    double aspect = width * first.shape().pixelAspect().value() / height;
    // Shapes within 1% of each other, such as 854x480 and 1280x720, need no bars.
    var size =
        String.format(
            Locale.ROOT,
            "scale=w='if(gt(dar,0.99*%3$.9f),%1$d,min(%1$d,2*ceil(%1$d*dar/%3$.9f/2)))'"
                + ":h='if(lt(dar,1.01*%3$.9f),%2$d,min(%2$d,2*ceil(%2$d*%3$.9f/dar/2)))'",
            width,
            height,
            aspect);
    // Where only the container states the range, the pictures arrive untagged.
    boolean untagged = isFullRange() && first.colour().range().equals(UNKNOWN);
    var matrix =
        switch (isRgb() ? "smpte170m" : first.colour().matrix()) {
          case "smpte170m", "bt470bg" -> ":out_color_matrix=bt601";
          case "bt709" -> ":out_color_matrix=bt709";
          case "bt2020nc" -> ":out_color_matrix=bt2020";
          default -> "";
        };
    return size
        + (untagged ? ":in_range=pc" : "")
        + (isFullRange() ? ":out_range=pc" : ":out_range=tv")
        + matrix
        + (tags().isInterlaced() ? ":interl=1" : ":interl=-1");
  }

  private boolean isRgb() {
    return first.pixelFormat().matches(".*(rgb|bgr|gbr|pal8|bayer).*");
  }

  private boolean hasAlpha() {
    return first
        .pixelFormat()
        .matches("(yuva|ya\\d|gbrap|ayuv|vuya|uyva|pal8|a(rgb|bgr)|(rgb|bgr)a).*");
  }

  private boolean isFullRange() {
    return !isRgb()
        && (known(first.colour().range(), "color_range").equals("pc")
            || first.pixelFormat().startsWith("yuvj"));
  }

  private int matrix() {
    return CodePoints.MATRICES.of(
        isRgb() ? "smpte170m" : known(first.colour().matrix(), "color_space"));
  }

  private String known(String ofPicture, String streamKey) {
    return ofPicture.equals(UNKNOWN) ? probe.text(streamKey) : ofPicture;
  }

  private FieldOrder storedFieldOrder() {
    // ffmpeg's muxers write "tb" for top first and "bt" for bottom first.
    return switch (first.fieldOrder() == FieldOrder.PROGRESSIVE ? probe.text("field_order") : "") {
      case "tt", "tb" -> FieldOrder.TOP_FIRST;
      case "bb", "bt" -> FieldOrder.BOTTOM_FIRST;
      default -> first.fieldOrder();
    };
  }

  private FieldOrder uprightFieldOrder() {
    var stored = storedFieldOrder();
    if (probe.rotation() % 180 != 0 || stored == FieldOrder.PROGRESSIVE) {
      return FieldOrder.PROGRESSIVE;
    }
    boolean swapped = probe.rotation() == 180 && first.shape().height() % 2 == 0;
    return (stored == FieldOrder.TOP_FIRST) != swapped
        ? FieldOrder.TOP_FIRST
        : FieldOrder.BOTTOM_FIRST;
  }
}
