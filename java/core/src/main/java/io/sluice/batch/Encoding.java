package io.sluice.batch;

import io.sluice.EncodeSummary;
import io.sluice.EncodedFrame;
import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.codec.CodecModel;
import io.sluice.codec.Tune;
import io.sluice.loop.Gop;
import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
import io.sluice.video.VideoFormat;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.StreamSupport;

/**
 * One encode, in a form that another process can carry out.
 *
 * @param source the video
 * @param codec what codes it
 * @param rate how many bits it gets
 * @param gop where key frames fall
 * @param bframes the most in a row, or -1 for the default
 * @param tune what the search takes for a good picture
 * @param scale for every frame, or 0 to leave it to the controller
 */
public record Encoding(
    Source source, CodecSetup codec, Rate rate, Gop gop, int bframes, Tune tune, double scale)
    implements Serializable {

  /**
   * A finished encode.
   *
   * @param summary its totals
   * @param seconds spent in the controller and the codec, and not in reading the video
   */
  public record Result(EncodeSummary summary, double seconds) {}

  /** Gives an encoder a rule for its key frames. */
  public static EncoderBuilder withGop(EncoderBuilder builder, Gop gop) {
    return switch (gop) {
      case Gop.Frames exact -> builder.gop(exact.frames());
      case Gop.Time exact -> builder.gop(exact.period());
      case Gop.Automatic _ -> builder;
    };
  }

  /** Returns about the most memory that an encode takes outside the heap. */
  public static long memoryBytes(CodecSetup codec, VideoFormat format, int lookahead) {
    // A frame in the look-ahead has a miniature, and a copy in 8 bits if it has more.
    return codec.memoryBytes(format)
        + lookahead * Frame.byteSize(format) * (format.depth() > 8 ? 13 : 9) / 8;
  }

  /** Returns the same encode at another rate. */
  Encoding at(Rate other) {
    return new Encoding(source, codec, other, gop, bframes, tune, scale);
  }

  /** Returns the same encode of another video. */
  Encoding of(Source other) {
    return new Encoding(other, codec, rate, gop, bframes, tune, scale);
  }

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
          withGop(rate.applyTo(Encoder.builder(video.format())), gop)
              .model(model)
              .device(codec.device())
              .preset(codec.preset())
              .tune(tune)
              .threads(codec.threads())
              .preview(source::forEach)
              .onWarning(warnings);
      video.frameCount().ifPresent(builder::frameCount);
      video.duration().map(video.skipped()::plus).ifPresent(builder::duration);
      if (bframes >= 0) {
        builder.bframes(bframes);
      }
      if (scale > 0) {
        builder.scale(scale);
      }
      int told = video.notices().size();
      long start = System.nanoTime();
      var encoder = builder.open(output);
      var nanos = new AtomicLong(System.nanoTime() - start);
      try (encoder) {
        // A part has the times that it has in the whole, and none of the sound.
        var clock = new FrameClock(video.format().frameRate());
        Iterable<Frame> timed =
            () ->
                StreamSupport.stream(video.spliterator(), false)
                    .map(
                        frame ->
                            frame.at(
                                video
                                    .skipped()
                                    .plus(FrameClock.duration(clock.place(frame.time())))))
                    .iterator();
        encoder.encodeAll(timed, frames.andThen(coded -> nanos.addAndGet(coded.nanos())));
      }
      // What was known at the start is the same for every part, and Source.inspect tells it once.
      video.notices().stream().skip(told).forEach(warnings);
      return new Result(encoder.summary(), nanos.doubleValue() / 1e9);
    }
  }
}
