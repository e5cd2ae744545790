package io.sluice.video;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.io.FileNames;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.ValueLayout;
import java.nio.channels.Channels;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Small videos, and ways to compare them. */
public final class Samples {
  static final VideoFormat SMALL = VideoFormat.of(48, 32, new Ratio(25, 1));

  private Samples() {}

  /** Everything that a reader gave. */
  record Read(
      VideoFormat format, VideoTags tags, long promised, List<byte[]> frames, String notices) {}

  static Read read(VideoReader reader) {
    try (reader) {
      var frames = new ArrayList<byte[]>();
      reader.forEach(frame -> frames.add(bytes(frame)));
      return new Read(
          reader.format(),
          reader.tags(),
          reader.frameCount().orElse(-1),
          frames,
          String.join("\n", reader.notices()));
    }
  }

  static Read read(Path path) {
    return read(VideoReader.open(path));
  }

  static VideoReader piped(byte[] bytes, ReadOptions options) {
    return VideoReader.open(Channels.newChannel(new ByteArrayInputStream(bytes)), "pipe", options);
  }

  static List<byte[]> frames(VideoFormat format, int count) {
    return read(VideoReader.synthetic(format, count, 7)).frames();
  }

  static Path write(Path path, VideoFormat format, int count) {
    try (var video = VideoReader.synthetic(format, count, 7);
        var writer = VideoWriter.create(path, format)) {
      video.forEach(writer::write);
    }
    return path;
  }

  static byte[] bytes(Frame frame) {
    var bytes = new ByteArrayOutputStream();
    for (var plane : List.of(frame.y(), frame.u(), frame.v())) {
      for (int y = 0; y < plane.height(); y++) {
        bytes.writeBytes(plane.row(y).toArray(ValueLayout.JAVA_BYTE));
      }
    }
    return bytes.toByteArray();
  }

  /** Joins a header and frames, each after the same line. */
  static byte[] join(String header, String frameLine, List<byte[]> frames) {
    var bytes = new ByteArrayOutputStream();
    bytes.writeBytes(header.getBytes(StandardCharsets.ISO_8859_1));
    for (var frame : frames) {
      bytes.writeBytes(frameLine.getBytes(StandardCharsets.ISO_8859_1));
      bytes.writeBytes(frame);
    }
    return bytes.toByteArray();
  }

  /** Returns the root of the mean squared difference of the worst frame. */
  static double worstError(List<byte[]> actual, List<byte[]> expected) {
    assertThat(actual).hasSameSizeAs(expected);
    double worst = 0;
    for (int frame = 0; frame < actual.size(); frame++) {
      byte[] a = actual.get(frame);
      byte[] b = expected.get(frame);
      assertThat(a).hasSameSizeAs(b);
      double sum = 0;
      for (int i = 0; i < a.length; i++) {
        sum += Math.pow((a[i] & 0xff) - (b[i] & 0xff), 2);
      }
      worst = Math.max(worst, Math.sqrt(sum / a.length));
    }
    return worst;
  }

  static List<String> namesIn(Path folder) throws IOException {
    try (var files = Files.list(folder)) {
      return files.map(FileNames::of).sorted().toList();
    }
  }
}
