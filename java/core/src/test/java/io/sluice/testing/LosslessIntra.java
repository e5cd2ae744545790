package io.sluice.testing;

import io.sluice.SluiceException;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Stores intra frames as they are, so that DVC's and DCVC's numbers do not depend on lite's. */
public final class LosslessIntra implements CodecModel {
  @Override
  public String name() {
    return "lossless";
  }

  @Override
  public long hash() {
    return 1;
  }

  @Override
  public LambdaRange lambdaRange() {
    return new LambdaRange(1, 32_768);
  }

  @Override
  public Codec open(VideoFormat format, int threads) {
    MemorySegment samples =
        Arena.ofAuto().allocate(Frame.byteSize(format.width(), format.height()));
    Frame picture = Frame.packed(samples, format.width(), format.height());
    return new Codec() {
      @Override
      public CodedFrame encode(Frame source, FrameType type, Action action) {
        source.copyTo(picture);
        return new CodedFrame(samples, picture, new Distortion(0, 0, 0), 8.0 * samples.byteSize());
      }

      @Override
      public Frame decode(MemorySegment payload, FrameType type, Action action) {
        if (payload.byteSize() != samples.byteSize()) {
          throw new SluiceException("the payload is not a picture");
        }
        samples.copyFrom(payload);
        return picture;
      }

      @Override
      public void features(int columns, int rows, MemorySegment maps) {
        throw new UnsupportedOperationException();
      }

      @Override
      public Snapshot save() {
        throw new UnsupportedOperationException();
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public void close() {}
}
