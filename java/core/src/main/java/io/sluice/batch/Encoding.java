package io.sluice.batch;

import io.sluice.EncodeSummary;
import io.sluice.EncodedFrame;
import io.sluice.Encoder;
import io.sluice.codec.CodecModel;
import io.sluice.video.Frame;
import java.io.OutputStream;
import java.io.Serializable;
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
   * Encodes into an output, and closes it.
   *
   * @param model as {@link CodecSetup#load} gives it
   */
  public EncodeSummary run(
      CodecModel model,
      OutputStream output,
      Consumer<EncodedFrame> frames,
      Consumer<String> warnings) {
    try (var video = source.open()) {
      var builder =
          rate.applyTo(Encoder.builder(video.format()))
              .model(model)
              .device(codec.device())
              .threads(codec.threads())
              .gop(gop)
              .preview(source::forEach)
              .onWarning(warnings);
      video.frameCount().ifPresent(builder::frameCount);
      if (scale > 0) {
        builder.scale(scale);
      }
      var encoder = builder.open(output);
      try (encoder) {
        for (Frame frame : video) {
          frames.accept(encoder.encode(frame));
        }
      }
      return encoder.summary();
    }
  }
}
