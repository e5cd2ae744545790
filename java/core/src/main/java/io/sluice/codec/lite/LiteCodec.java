package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.sluice.bindings.sluice_h;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FramePlan;
import io.sluice.codec.FrameType;
import io.sluice.codec.Preset;
import io.sluice.tensor.Shim;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One video's native session, and the range coder that its encoder calls back for each row. */
public final class LiteCodec implements Codec {
  public static final int OFFSET_SIDE = 16;

  private final Arena arena = Arena.ofShared();
  private final MemorySegment squaredErrors = arena.allocate(JAVA_LONG, 3);

  private final MemorySegment samples;
  private final Frame picture;
  private final boolean takesOffsets;
  private final MemorySegment session;

  private @Nullable MemorySegment encoder;
  private final PayloadWriter payloads;
  private long snapshots;
  private Preset preset = Preset.MEDIUM;
  private Duration softLimit = Duration.ZERO;
  private Duration hardLimit = Duration.ZERO;

  public LiteCodec(MemorySegment model, VideoFormat format, int threads, boolean takesOffsets) {
    this.takesOffsets = takesOffsets;
    try {
      samples = arena.allocate(Frame.byteSize(format.width(), format.height()), 64);
      picture = Frame.packed(samples, format.width(), format.height());
      session =
          Shim.own(
              arena,
              out ->
                  sluice_h.sluice_lite_session_create(
                      model, format.width(), format.height(), threads, out),
              sluice_h::sluice_lite_session_free);
      payloads = new PayloadWriter(sluice_h.sluice_lite_substreams(session));
    } catch (RuntimeException e) {
      arena.close();
      throw e;
    }
  }

  @Override
  public CodedFrame encode(Frame source, FrameType type, Action action) {
    if (source.width() != picture.width() || source.height() != picture.height()) {
      throw new IllegalArgumentException("the frame is not of the video's size");
    }

    payloads.collect(
        () ->
            sluice_h.sluice_lite_encode(
                encoder(),
                intra(type),
                action.lambdaIndex(),
                action.scalePercent(),
                source.y().samples(),
                source.y().stride(),
                source.u().samples(),
                source.u().stride(),
                source.v().samples(),
                source.v().stride(),
                samples,
                squaredErrors));
    double estimatedBits = payloads.estimatedBits();
    var distortion =
        new Distortion(
            meanError(0, source.y()), meanError(1, source.u()), meanError(2, source.v()));
    return new CodedFrame(payloads.finish(), picture, distortion, estimatedBits);
  }

  @Override
  public void setPreset(Preset wanted) {
    preset = wanted;
    setTimeLimits(softLimit, hardLimit);
  }

  @Override
  public void setTimeLimits(Duration soft, Duration hard) {
    softLimit = soft;
    hardLimit = hard;
    Shim.check(
        sluice_h.sluice_lite_set_effort(
            encoder(), preset.ordinal(), soft.toNanos(), hard.toNanos()));
  }

  @Override
  public int offsetSide() {
    return takesOffsets ? OFFSET_SIDE : 0;
  }

  @Override
  public void setOffsets(float[] offsets) {
    try (var scratch = Arena.ofConfined()) {
      Shim.check(
          sluice_h.sluice_lite_set_offsets(
              encoder(), scratch.allocateFrom(JAVA_FLOAT, offsets), offsets.length));
    }
  }

  @Override
  public Frame decode(MemorySegment bytes, FrameType type, Action action) {
    decode(bytes, type, action, picture);
    return picture;
  }

  @Override
  public void decode(MemorySegment bytes, FramePlan plan, Action action, Frame target) {
    decode(bytes, plan.type(), action, target);
  }

  private void decode(MemorySegment bytes, FrameType type, Action action, Frame target) {
    if (target.width() != picture.width() || target.height() != picture.height()) {
      throw new IllegalArgumentException("the frame is not of the video's size");
    }
    try (var scratch = Arena.ofConfined()) {
      MemorySegment payload =
          bytes.isNative() ? bytes : scratch.allocate(bytes.byteSize()).copyFrom(bytes);
      Shim.check(
          sluice_h.sluice_lite_decode(
              session,
              intra(type),
              action.lambdaIndex(),
              action.scalePercent(),
              payload,
              payload.byteSize(),
              target.y().samples(),
              target.y().stride(),
              target.u().samples(),
              target.v().samples(),
              target.u().stride()));
    }
  }

  @Override
  public void features(int columns, int rows, MemorySegment maps) {
    if (columns < 1
        || rows < 1
        || maps.byteSize() / Float.BYTES / FEATURE_MAPS < (long) columns * rows) {
      throw new IllegalArgumentException("no room for maps of " + columns + "x" + rows);
    }
    Shim.check(sluice_h.sluice_lite_features(session, columns, rows, maps));
  }

  @Override
  public Snapshot save() {
    long number = snapshots++;
    Shim.check(sluice_h.sluice_lite_save(session, number));

    return new Snapshot() {
      private boolean closed;

      @Override
      public void restore() {
        if (closed) {
          throw new IllegalStateException("the snapshot is closed");
        }
        Shim.check(sluice_h.sluice_lite_restore(session, number));
      }

      @Override
      public void close() {
        closed = true;
        if (arena.scope().isAlive()) {
          sluice_h.sluice_lite_forget(session, number);
        }
      }
    };
  }

  /** From now on, adds a share of what it encodes to native samples that outlive it. */
  public void collectInto(MemorySegment examples, float share) {
    Shim.check(sluice_h.sluice_lite_collect(encoder(), examples, share));
  }

  @Override
  public void close() {
    if (arena.scope().isAlive()) {
      arena.close();
    }
  }

  private MemorySegment encoder() {
    if (encoder == null) {
      encoder =
          Shim.own(
              arena,
              out -> sluice_h.sluice_lite_encoder_create(session, PayloadWriter.sink(), out),
              sluice_h::sluice_lite_encoder_free);
    }
    return encoder;
  }

  private double meanError(int index, Plane plane) {
    return (double) squaredErrors.getAtIndex(JAVA_LONG, index) / plane.width() / plane.height();
  }

  private static int intra(FrameType type) {
    return type == FrameType.INTRA ? 1 : 0;
  }
}
