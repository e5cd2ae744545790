package io.sluice.train;

import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.train.env.Clip;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Collections;

/**
 * A codec that is a formula. A frame's quality is a base lambda. A predicted frame pays for what is
 * new, and for any rise above its reference; below it, it keeps most of the difference. A picture's
 * brightness says how hard it is.
 */
final class ToyCodec implements CodecModel {
  static final LambdaRange LAMBDAS = new LambdaRange(64, 8192);

  private static final double INHERITED = 0.9;

  /** A frame's bytes, and its base lambda. */
  record Result(double bytes, double base) {
    double psnr() {
      return 22 + 2 * base;
    }
  }

  /** Takes NaN as the reference of an intra frame. */
  static Result code(double hardness, double reference, double logLambda, double scale) {
    double wanted = logLambda + 4 * Math.log(scale);
    if (Double.isNaN(reference)) {
      return new Result(hardness * 8 * Math.exp(0.5 * logLambda) * scale, wanted);
    }
    double news = 0.5 * Math.exp(0.7 * logLambda) * scale;
    double rise = 7 * Math.max(0, Math.exp(0.5 * wanted) - Math.exp(0.5 * reference));
    return new Result(
        hardness * (news + rise), wanted + INHERITED * Math.max(0, reference - wanted));
  }

  static double hardness(Frame frame) {
    return Math.pow(
        2, (Byte.toUnsignedInt(frame.y().row(0).get(ValueLayout.JAVA_BYTE, 0)) - 128) / 64.0);
  }

  static Clip clip(int brightness, int frames, int magnification) {
    Frame frame = Frame.allocate(Arena.ofAuto(), 48, 32);
    frame.y().samples().fill((byte) brightness);
    return new Clip("brightness " + brightness, Collections.nCopies(frames, frame), magnification);
  }

  @Override
  public String name() {
    return "toy";
  }

  @Override
  public long hash() {
    return 1;
  }

  @Override
  public LambdaRange lambdaRange() {
    return LAMBDAS;
  }

  @Override
  public RateHints rateHints() {
    return RateHints.of(LAMBDAS).withUsualLambdas(new LambdaRange(256, 2048));
  }

  @Override
  public Codec open(VideoFormat format, int threads) {
    return new Codec() {
      private double reference;

      @Override
      public CodedFrame encode(Frame source, FrameType type, Action action) {
        Result result =
            code(
                hardness(source),
                type == FrameType.INTRA ? Double.NaN : reference,
                Math.log(action.lambda()),
                action.scale());
        reference = result.base();
        double mse = 255 * 255 / Math.pow(10, result.psnr() / 10);
        var payload = MemorySegment.ofArray(new byte[(int) Math.round(result.bytes())]);
        return new CodedFrame(payload, source, new Distortion(mse, mse, mse), 8 * result.bytes());
      }

      @Override
      public Frame decode(MemorySegment payload, FrameType type, Action action) {
        throw new UnsupportedOperationException("a formula has no pictures");
      }

      @Override
      public void features(int columns, int rows, MemorySegment maps) {
        maps.fill((byte) 0);
      }

      @Override
      public Snapshot save() {
        double saved = reference;
        return new Snapshot() {
          @Override
          public void restore() {
            reference = saved;
          }

          @Override
          public void close() {}
        };
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public void close() {}
}
