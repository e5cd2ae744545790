package io.sluice.cli;

import io.sluice.Decoder;
import io.sluice.EncoderBuilder;
import io.sluice.SluiceException;
import io.sluice.codec.CodecModel;
import io.sluice.codec.Distortion;
import io.sluice.video.Frame;
import io.sluice.video.VideoReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.zip.CRC32;

/**
 * Encodes a clip into memory and decodes it again. Nothing that the encoder reports is used: the
 * rate is the stream's size, and quality is measured on the decoded frames.
 */
final class RoundTrip {
  /** What a stream turned out to hold. PSNR is in decibels, over the planes weighted 6:1:1. */
  record Result(long frames, double bitrate, double meanPsnr, double worstPsnr) {}

  private final Supplier<VideoReader> clip;
  private final CodecModel model;
  private final int threads;
  private final Terminal terminal;

  RoundTrip(Supplier<VideoReader> clip, CodecModel model, int threads, Terminal terminal) {
    this.clip = clip;
    this.model = model;
    this.threads = threads;
    this.terminal = terminal;
  }

  /** Makes the trip, and throws if a decoded picture is not the encoder's. */
  Result run(String name, EncoderBuilder builder) {
    var stream = new ByteArrayOutputStream();
    var checksums = new ArrayList<Long>();
    builder.model(model).threads(threads).onWarning(terminal::warn).preview(this::preview);
    try (var video = clip.get();
        var progress = terminal.progress(name, "frames", video.frameCount());
        var encoder = builder.frameCount(video.frameCount().orElse(0)).open(stream)) {
      encoder.encodeAll(
          video,
          coded -> {
            checksums.add(checksum(coded.picture()));
            progress.update(checksums.size(), "");
          });
    }
    return verify(name, stream.toByteArray(), checksums);
  }

  private void preview(Consumer<Frame> viewer) {
    try (var video = clip.get()) {
      video.forEach(viewer);
    }
  }

  private Result verify(String name, byte[] stream, List<Long> checksums) {
    var psnr = new DoubleSummaryStatistics();
    var builder = Decoder.builder().model(model).threads(threads);
    try (var video = clip.get();
        var progress = terminal.progress("verify", "frames", OptionalLong.of(checksums.size()));
        var decoder = builder.open(new ByteArrayInputStream(stream), name)) {
      var decoded = decoder.iterator();
      for (Frame source : video) {
        int index = (int) psnr.getCount();
        var picture = decoded.hasNext() ? decoded.next().picture() : null;
        if (picture == null || checksum(picture) != checksums.get(index)) {
          throw new SluiceException(name + ": frame " + index + " is not the encoder's picture");
        }
        psnr.accept(Distortion.between(source, picture).psnrYuv());
        progress.update(psnr.getCount(), "");
      }
      double seconds = psnr.getCount() / video.format().frameRate().value();
      return new Result(
          psnr.getCount(), 8.0 * stream.length / seconds, psnr.getAverage(), psnr.getMin());
    }
  }

  private static long checksum(Frame frame) {
    var crc = new CRC32();
    for (var plane : List.of(frame.y(), frame.u(), frame.v())) {
      for (int y = 0; y < plane.height(); y++) {
        crc.update(plane.row(y).toArray(ValueLayout.JAVA_BYTE));
      }
    }
    return crc.getValue();
  }
}
