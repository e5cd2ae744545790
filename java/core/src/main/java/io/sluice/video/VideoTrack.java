package io.sluice.video;

import io.sluice.matroska.Element;
import io.sluice.matroska.Id;
import io.sluice.matroska.Track;
import java.util.ArrayList;
import java.util.List;

/** Describes a video to Matroska, so that other tools know its size, rate and colour. */
public final class VideoTrack {
  private VideoTrack() {}

  /** Returns the {@code TrackEntry} of a video, without its codec. */
  public static Element entry(VideoFormat format) {
    VideoTags tags = format.tags();
    var video =
        new ArrayList<>(
            List.of(
                Element.of(Id.PIXEL_WIDTH, format.width()),
                Element.of(Id.PIXEL_HEIGHT, format.height()),
                Element.of(Id.FLAG_INTERLACED, tags.isInterlaced() ? 1 : 2),
                Element.of(Id.COLOUR, colour(format))));
    if (tags.isInterlaced()) {
      video.add(
          Element.of(Id.FIELD_ORDER, tags.fieldOrder() == VideoTags.FieldOrder.TOP_FIRST ? 1 : 6));
    }
    if (format.pixelAspect().value() != 1) {
      Ratio shape =
          Ratio.nearest(
              (long) format.width() * format.pixelAspect().numerator(),
              (long) format.height() * format.pixelAspect().denominator());
      video.addAll(
          List.of(
              Element.of(Id.DISPLAY_WIDTH, shape.numerator()),
              Element.of(Id.DISPLAY_HEIGHT, shape.denominator()),
              Element.of(Id.DISPLAY_UNIT, 3)));
    }
    return Element.of(
        Id.TRACK_ENTRY,
        Element.of(Id.TRACK_TYPE, Track.VIDEO),
        Element.of(Id.FLAG_LACING, 0),
        Element.of(Id.DEFAULT_DURATION, Math.max(1, Math.round(1e9 / format.frameRate().value()))),
        Element.of(Id.VIDEO, video));
  }

  private static List<Element> colour(VideoFormat format) {
    VideoTags tags = format.tags();
    var colour =
        new ArrayList<>(
            List.of(
                Element.of(Id.MATRIX_COEFFICIENTS, format.matrix().codePoint()),
                Element.of(Id.RANGE, format.range() == VideoFormat.Range.FULL ? 2 : 1),
                Element.of(Id.TRANSFER_CHARACTERISTICS, tags.transfer()),
                Element.of(Id.PRIMARIES, tags.primaries()),
                Element.of(
                    Id.CHROMA_SITING_HORZ, format.siting() == VideoFormat.Siting.CENTER ? 2 : 1),
                Element.of(
                    Id.CHROMA_SITING_VERT,
                    format.siting() == VideoFormat.Siting.TOP_LEFT ? 1 : 2)));
    tags.lightLevel()
        .ifPresent(
            level ->
                colour.addAll(
                    List.of(
                        Element.of(Id.MAX_CLL, level.maxCll()),
                        Element.of(Id.MAX_FALL, level.maxFall()))));
    tags.mastering()
        .ifPresent(
            display -> {
              var values =
                  new ArrayList<>(
                      List.of(
                          Element.of(Id.LUMINANCE_MAX, display.maxLuminance() / 1e4),
                          Element.of(Id.LUMINANCE_MIN, display.minLuminance() / 1e4)));
              for (int i = 0; i < display.chromaticities().size(); i++) {
                values.add(
                    Element.of(
                        Id.PRIMARY_R_CHROMATICITY_X + i, display.chromaticities().get(i) / 5e4));
              }
              colour.add(Element.of(Id.MASTERING_METADATA, values));
            });
    return colour;
  }
}
