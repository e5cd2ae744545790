package io.sluice.testing;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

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
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/** A codec as a user might write one: quantised differences from the last picture, deflated. */
public final class DeflateModel implements CodecModel {
  private final long hash;
  private final int drift;
  private final AtomicInteger open = new AtomicInteger();
  private final AtomicInteger decoded = new AtomicInteger();
  private final List<Long> sourceAddresses = Collections.synchronizedList(new ArrayList<>());

  /** Creates the model that the tests share. */
  public DeflateModel() {
    this(0x0123_4567_89AB_CDEFL, 0);
  }

  /** Creates a model that adds {@code drift} to predicted pictures, as other hardware might. */
  public DeflateModel(long hash, int drift) {
    this.hash = hash;
    this.drift = drift;
  }

  /** Returns the number of codecs and snapshots that have not been closed. */
  public int stillOpen() {
    return open.get();
  }

  /** Returns the number of frames that its codecs have decoded. */
  public int decoded() {
    return decoded.get();
  }

  /** Returns where the luma of each frame given to a codec lay. */
  public List<Long> sourceAddresses() {
    return sourceAddresses;
  }

  @Override
  public String name() {
    return "test";
  }

  @Override
  public long hash() {
    return hash;
  }

  @Override
  public LambdaRange lambdaRange() {
    return new LambdaRange(16, 32_768);
  }

  @Override
  public Codec open(VideoFormat format, int threads) {
    open.incrementAndGet();
    return new DeflateCodec(format);
  }

  @Override
  public void close() {
    throw new AssertionError("a shared model is its owner's to close");
  }

  private final class DeflateCodec implements Codec {
    private final Arena arena = Arena.ofShared();
    private final MemorySegment samples;
    private final MemorySegment payload;
    private final Frame picture;
    private byte[] reference = new byte[0];

    DeflateCodec(VideoFormat format) {
      samples = arena.allocate(Frame.byteSize(format.width(), format.height()));
      payload = arena.allocate(2 * samples.byteSize() + 64);
      picture = Frame.packed(samples, format.width(), format.height());
    }

    @Override
    public CodedFrame encode(Frame source, FrameType type, Action action) {
      if (!source.isNative()) {
        throw new AssertionError("the seam promises native memory");
      }
      sourceAddresses.add(source.y().samples().address());
      source.copyTo(picture);
      byte[] wanted = samples.toArray(JAVA_BYTE);
      byte[] base = base(type);
      byte[] symbols = new byte[base.length / run(action)];
      for (int i = 0; i < symbols.length; i++) {
        int at = i * run(action);
        symbols[i] = (byte) (((wanted[at] & 0xFF) - (base[at] & 0xFF)) / step(action));
      }
      int length;
      try (var deflater = new Deflater(Deflater.BEST_SPEED, true)) {
        deflater.setInput(symbols);
        deflater.finish();
        length = deflater.deflate(payload.asByteBuffer());
      }
      rebuild(type, symbols, action);
      var distortion = Distortion.between(source, picture);
      return new CodedFrame(payload.asSlice(0, length), picture, distortion, 8.0 * length);
    }

    @Override
    public Frame decode(MemorySegment bytes, FrameType type, Action action) {
      decoded.incrementAndGet();
      byte[] symbols = new byte[base(type).length / run(action)];
      try (var inflater = new Inflater(true)) {
        inflater.setInput(bytes.toArray(JAVA_BYTE));
        inflater.inflate(symbols);
      } catch (DataFormatException e) {
        throw new SluiceException("the payload is not deflated", e);
      }
      rebuild(type, symbols, action);
      return picture;
    }

    @Override
    public void features(int columns, int rows, MemorySegment maps) {
      maps.fill((byte) 0);
    }

    @Override
    public Snapshot save() {
      byte[] saved = reference;
      open.incrementAndGet();
      return new Snapshot() {
        @Override
        public void restore() {
          reference = saved;
        }

        @Override
        public void close() {
          open.decrementAndGet();
        }
      };
    }

    @Override
    public void close() {
      open.decrementAndGet();
      arena.close();
    }

    private byte[] base(FrameType type) {
      if (type == FrameType.INTRA) {
        byte[] grey = new byte[(int) samples.byteSize()];
        Arrays.fill(grey, (byte) 128);
        return grey;
      }
      if (reference.length == 0) {
        throw new SluiceException("there is no reference");
      }
      return reference;
    }

    private void rebuild(FrameType type, byte[] symbols, Action action) {
      byte[] result = base(type).clone();
      int offset = type == FrameType.INTRA ? 0 : drift;
      for (int i = 0; i < symbols.length * run(action); i++) {
        double value = (result[i] & 0xFF) + symbols[i / run(action)] * step(action);
        result[i] = (byte) Math.clamp(Math.round(value) + offset, 0, 255);
      }
      reference = result;
      samples.copyFrom(MemorySegment.ofArray(result));
    }

    private static double step(Action action) {
      return 400 / Math.sqrt(action.lambda());
    }

    private static int run(Action action) {
      return (int) Math.round(1 / (action.scale() * action.scale()));
    }
  }
}
