package io.sluice.batch;

import io.sluice.EncodeSummary;
import io.sluice.EncodedFrame;
import io.sluice.Encoder;
import io.sluice.codec.CodecModel;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/**
 * One encode, in a form that another process can carry out.
 *
 * @param source the video
 * @param codec what codes it
 * @param rate how many bits it gets
 * @param gop the distance between intra frames
 * @param scale for every frame, or 0 to leave it to the controller
 */
public record Encoding(Source source, CodecSetup codec, Rate rate, int gop, double scale)
    implements Serializable {

  /**
   * A finished encode.
   *
   * @param summary its totals
   * @param seconds spent in the controller and the codec, and not in reading the video
   */
  public record Result(EncodeSummary summary, double seconds) {}

  /**
   * Encodes into an output, and closes it.
   *
   * @param model as {@link CodecSetup#load} gives it
   */
  public Result run(
      CodecModel model,
      OutputStream output,
      Consumer<EncodedFrame> frames,
      Consumer<String> warnings) {
    try (var video = source.open()) {
      var builder =
          rate.applyTo(Encoder.builder(video.format()))
              .tags(video.tags())
              .model(model)
              .device(codec.device())
              .preset(codec.preset())
              .threads(codec.threads())
              .gop(gop)
              .preview(source::forEach)
              .onWarning(warnings);
      video.frameCount().ifPresent(builder::frameCount);
      if (scale > 0) {
        builder.scale(scale);
      }
      int told = video.notices().size();
      long start = System.nanoTime();
      var encoder = builder.open(output);
      var nanos = new AtomicLong(System.nanoTime() - start);
      try (encoder) {
        encoder.encodeAll(video, frames.andThen(coded -> nanos.addAndGet(coded.nanos())));
      }
      // What was known at the start is the same for every part, and Source.inspect tells it once.
      video.notices().stream().skip(told).forEach(warnings);
      return new Result(encoder.summary(), nanos.doubleValue() / 1e9);
    }
  }
}
