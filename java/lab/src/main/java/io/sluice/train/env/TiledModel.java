package io.sluice.train.env;

import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.Preset;
import io.sluice.codec.RateHints;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.MemorySegment;

/**
 * Lets a small scene stand for a larger picture that it tiles. Each payload is repeated once for
 * each tile, so that the container's bytes weigh as little as they would there.
 *
 * @param model codes one tile, and stays its owner's to close
 * @param side tiles along each side of the picture
 */
record TiledModel(CodecModel model, int side) implements CodecModel {
  @Override
  public String name() {
    return model.name();
  }

  @Override
  public long hash() {
    return model.hash();
  }

  @Override
  public LambdaRange lambdaRange() {
    return model.lambdaRange();
  }

  @Override
  public RateHints rateHints() {
    return model.rateHints();
  }

  @Override
  public Codec open(VideoFormat format, int threads) {
    return new TiledCodec(model.open(format, threads), side * side);
  }

  @Override
  public void close() {
    // It holds nothing of its own.
  }

  private record TiledCodec(Codec codec, int tiles) implements Codec {
    @Override
    public CodedFrame encode(Frame source, FrameType type, Action action) {
      CodedFrame tile = codec.encode(source, type, action);
      long size = tile.payload().byteSize();
      MemorySegment payload = MemorySegment.ofArray(new byte[Math.toIntExact(tiles * size)]);
      for (long at = 0; at < payload.byteSize(); at += size) {
        payload.asSlice(at).copyFrom(tile.payload());
      }
      return new CodedFrame(
          payload, tile.picture(), tile.distortion(), tiles * tile.estimatedBits());
    }

    @Override
    public Frame decode(MemorySegment payload, FrameType type, Action action) {
      return codec.decode(payload.asSlice(0, payload.byteSize() / tiles), type, action);
    }

    @Override
    public void setPreset(Preset preset) {
      codec.setPreset(preset);
    }

    @Override
    public void features(int columns, int rows, MemorySegment maps) {
      codec.features(columns, rows, maps);
    }

    @Override
    public Snapshot save() {
      return codec.save();
    }

    @Override
    public void close() {
      codec.close();
    }
  }
}
