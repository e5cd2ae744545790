package io.sluice.testing;

import io.sluice.SluiceException;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FramePlan;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/**
 * A codec that takes B-frames, and predicts each from the mean of its references. It fails if it is
 * asked for one that it was never given, or was told that nothing refers to.
 */
public final class ReorderingModel implements CodecModel {
  private final AtomicInteger decoded = new AtomicInteger();

  /** Returns the number of frames that its codecs have decoded. */
  public int decoded() {
    return decoded.get();
  }

  @Override
  public String name() {
    return "reordering";
  }

  @Override
  public long hash() {
    return 7;
  }

  @Override
  public LambdaRange lambdaRange() {
    return new LambdaRange(16, 32_768);
  }

  @Override
  public int maxBframes() {
    return 7;
  }

  @Override
  public Codec open(VideoFormat format, int threads) {
    return new MeanCodec(format);
  }

  @Override
  public void close() {}

  private final class MeanCodec implements Codec {
    private final byte[] samples;
    private final Frame picture;
    private NavigableMap<Long, byte[]> references = new TreeMap<>();

    MeanCodec(VideoFormat format) {
      samples = new byte[(int) Frame.byteSize(format)];
      picture = Frame.packed(MemorySegment.ofArray(samples), format);
    }

    @Override
    public CodedFrame encode(Frame source, FramePlan plan, Action action) {
      source.copyTo(picture);
      int[] base = prediction(plan);
      byte[] symbols = new byte[base.length];
      for (int i = 0; i < base.length; i++) {
        symbols[i] = (byte) (((samples[i] & 0xFF) - base[i]) / step(action));
      }
      byte[] payload = new byte[2 * symbols.length];
      try (var deflater = new Deflater(Deflater.BEST_SPEED, true)) {
        deflater.setInput(symbols);
        deflater.finish();
        int length = deflater.deflate(payload);
        rebuild(plan, symbols, action);
        return new CodedFrame(
            MemorySegment.ofArray(payload).asSlice(0, length),
            picture,
            Distortion.between(source, picture),
            8.0 * length);
      }
    }

    @Override
    public CodedFrame encode(Frame source, FrameType type, Action action) {
      throw new AssertionError("a codec that reorders is given plans");
    }

    @Override
    public void decode(MemorySegment payload, FramePlan plan, Action action, Frame target) {
      decoded.incrementAndGet();
      byte[] symbols = new byte[samples.length];
      try (var inflater = new Inflater(true)) {
        inflater.setInput(payload.toArray(ValueLayout.JAVA_BYTE));
        inflater.inflate(symbols);
      } catch (DataFormatException e) {
        throw new SluiceException("the payload is not deflated", e);
      }
      rebuild(plan, symbols, action);
      picture.copyTo(target);
    }

    @Override
    public Frame decode(MemorySegment payload, FrameType type, Action action) {
      throw new AssertionError("a codec that reorders is given plans");
    }

    @Override
    public void features(int columns, int rows, MemorySegment maps) {
      maps.fill((byte) 0);
    }

    @Override
    public Snapshot save() {
      var saved = new TreeMap<>(references);
      return new Snapshot() {
        @Override
        public void restore() {
          references = new TreeMap<>(saved);
        }

        @Override
        public void close() {}
      };
    }

    @Override
    public void close() {}

    private int[] prediction(FramePlan plan) {
      if (plan.references().isEmpty()) {
        return IntStream.generate(() -> 128).limit(samples.length).toArray();
      }
      // The frame before may be a repeat, which a codec never sees.
      byte[] past =
          plan.layer() == 0
              ? references.lastEntry().getValue()
              : references.floorEntry(plan.references().getFirst()).getValue();
      byte[] future = plan.layer() == 0 ? past : references.get(plan.references().getLast());
      return IntStream.range(0, past.length)
          .map(i -> ((past[i] & 0xFF) + (future[i] & 0xFF)) / 2)
          .toArray();
    }

    private void rebuild(FramePlan plan, byte[] symbols, Action action) {
      int[] base = prediction(plan);
      for (int i = 0; i < base.length; i++) {
        samples[i] = (byte) Math.clamp(Math.round(base[i] + symbols[i] * step(action)), 0, 255);
      }
      if (plan.references().isEmpty()) {
        references.clear();
      }
      if (plan.referenced()) {
        references.put(plan.number(), samples.clone());
      }
    }

    private static double step(Action action) {
      return 400 / Math.sqrt(action.lambda());
    }
  }
}
