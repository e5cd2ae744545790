package io.sluice.cli.report;

import com.google.gson.Gson;
import com.google.gson.JsonObject;
import io.sluice.Damage;
import io.sluice.StreamInfo;
import io.sluice.matroska.Contents;
import io.sluice.matroska.Track;
import io.sluice.video.VideoFormat;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** What a stream holds, as JSON. */
public final class StreamReport {
  private StreamReport() {}

  /** Describes a stream. */
  public static JsonObject of(StreamInfo info) {
    VideoFormat format = info.format();
    Contents contents = info.matroska().orElse(Contents.NONE);
    var fields = new LinkedHashMap<String, Object>();
    fields.put("container", info.matroska().isPresent() ? "matroska" : "bare");
    fields.put("stream_version", info.version());
    fields.put("codec", info.codec());
    fields.put("model", HexFormat.of().toHexDigits(info.modelHash()));
    fields.put("width", format.width());
    fields.put("height", format.height());
    fields.put("pixel_aspect", format.pixelAspect().value());
    fields.put("frame_rate", format.frameRate().value());
    fields.put("depth", format.depth());
    fields.put("range", format.range().name().toLowerCase(Locale.ROOT));
    fields.put("matrix", format.matrix().codePoint());
    fields.put("primaries", format.tags().primaries());
    fields.put("transfer", format.tags().transfer());
    fields.put("field_order", format.tags().fieldOrder().name().toLowerCase(Locale.ROOT));
    format
        .tags()
        .mastering()
        .ifPresent(
            display ->
                fields.put(
                    "mastering",
                    List.of(
                        display.chromaticities(), display.minLuminance(), display.maxLuminance())));
    format
        .tags()
        .lightLevel()
        .ifPresent(level -> fields.put("light_level", List.of(level.maxCll(), level.maxFall())));
    fields.put("first_frame", info.firstFrame());
    fields.put("frames", info.frames());
    fields.put("key_frames", info.intraFrames());
    fields.put("seconds", info.seconds());
    fields.put("bytes", info.bytes());
    fields.put("bitrate", info.seconds() > 0 ? info.bitrate() : 0);
    fields.put("tags", new TreeMap<>(contents.tags()));
    fields.put(
        "tracks",
        contents.tracks().stream()
            .map(
                track ->
                    new TreeMap<>(
                        Map.of(
                            "type",
                            track.type() == Track.AUDIO ? "audio" : "subtitle",
                            "codec",
                            track.codec(),
                            "language",
                            track.language())))
            .toList());
    fields.put(
        "chapters",
        contents.chapters().stream()
            .map(
                chapter ->
                    new TreeMap<>(
                        Map.of(
                            "start",
                            (double) chapter.startMicros() / 1e6,
                            "end",
                            (double) chapter.endMicros() / 1e6,
                            "title",
                            chapter.title())))
            .toList());
    fields.put("damage", info.damage().stream().map(Damage::message).toList());
    JsonObject report = Json.report();
    var gson = new Gson();
    fields.forEach((name, value) -> report.add(name, gson.toJsonTree(value)));
    return report;
  }
}
