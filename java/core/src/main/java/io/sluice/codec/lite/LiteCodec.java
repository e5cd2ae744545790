package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.sluice.bindings.sluice_h;
import io.sluice.bindings.sluice_lite_frame;
import io.sluice.bindings.sluice_lite_settings;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FramePlan;
import io.sluice.codec.FrameType;
import io.sluice.codec.Preset;
import io.sluice.codec.Tune;
import io.sluice.tensor.Shim;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.Optional;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** One video's native session, and the range coder that its encoder calls back for each row. */
public final class LiteCodec implements Codec {
  public static final int OFFSET_SIDE = 16;

  // Frames whose references are so far apart are filtered, by the frames up to so far away.
  private static final int FILTERED_SPAN = 16;
  private static final int FILTER_REACH = 32;

  private final Arena arena = Arena.ofShared();
  private final MemorySegment squaredErrors = arena.allocate(JAVA_LONG, 3);

  private final MemorySegment header = sluice_lite_frame.allocate(arena);
  private final MemorySegment settings = sluice_lite_settings.allocate(arena);
  private final MemorySegment samples;
  private final Frame picture;
  private final boolean takesOffsets;
  private final MemorySegment session;
  private @Nullable MemorySegment encoder;
  private final PayloadWriter payloads;
  private LongFunction<Optional<Frame>> sources = _ -> Optional.empty();
  private long snapshots;

  LiteCodec(MemorySegment model, VideoFormat format, int threads, boolean takesOffsets) {
    this.takesOffsets = takesOffsets;
    try {
      samples = arena.allocate(Frame.byteSize(format), 64);
      picture = Frame.packed(samples, format);
      session =
          Shim.own(
              arena,
              out ->
                  sluice_h.sluice_lite_session_create(
                      model, format.width(), format.height(), threads, out),
              sluice_h::sluice_lite_session_free);
      payloads = new PayloadWriter(sluice_h.sluice_lite_substreams(session));
      setPreset(Preset.MEDIUM);
    } catch (RuntimeException e) {
      arena.close();
      throw e;
    }
  }

  @Override
  public CodedFrame encode(Frame source, FrameType type, Action action) {
    return encode(source, following(type), action);
  }

  @Override
  public CodedFrame encode(Frame source, FramePlan plan, Action action) {
    check(source);
    Shim.check(sluice_h.sluice_lite_configure(encoder(), settings));
    addNeighbours(plan);
    payloads.collect(
        () ->
            sluice_h.sluice_lite_encode(
                encoder(),
                header(plan, action),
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
  public void setPreset(Preset preset) {
    sluice_lite_settings.preset(settings, preset.ordinal());
  }

  @Override
  public void setTune(Tune tune) {
    sluice_lite_settings.for_the_eye(settings, tune == Tune.EYE ? 1 : 0);
  }

  @Override
  public void expectBframes(LongFunction<Optional<Frame>> inSight) {
    sources = inSight;
    sluice_lite_settings.reordered(settings, 1);
  }

  @Override
  public void setTimeLimits(Duration soft, Duration hard) {
    sluice_lite_settings.soft_nanos(settings, soft.toNanos());
    sluice_lite_settings.hard_nanos(settings, hard.toNanos());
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
  public void setEmphasis(double emphasis) {
    sluice_lite_settings.emphasis(settings, (float) emphasis);
  }

  @Override
  public Frame decode(MemorySegment bytes, FrameType type, Action action) {
    decode(bytes, following(type), action, picture);
    return picture;
  }

  @Override
  public void decode(MemorySegment bytes, FramePlan plan, Action action, Frame target) {
    check(target);
    try (var scratch = Arena.ofConfined()) {
      MemorySegment payload =
          bytes.isNative() ? bytes : scratch.allocate(bytes.byteSize()).copyFrom(bytes);
      Shim.check(
          sluice_h.sluice_lite_decode(
              session,
              header(plan, action),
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
    Shim.check(sluice_h.sluice_lite_features(encoder(), columns, rows, maps));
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

  /** Hands over the frames that a frame with many dependent frames is drawn toward. */
  private void addNeighbours(FramePlan plan) {
    long span =
        plan.layer() == 0
            ? Long.MAX_VALUE
            : plan.references().getLast() - plan.references().getFirst();
    long reach = span < FILTERED_SPAN ? 0 : Math.min(FILTER_REACH, span / 8);
    for (int distance = 1; distance <= reach; distance += Math.max(distance / 2, 1)) {
      for (int age : new int[] {-distance, distance}) {
        Frame other =
            age > 0 && plan.type() == FrameType.INTRA
                ? null
                : sources.apply(plan.number() - age).orElse(null);
        if (other != null) {
          check(other);
          Shim.check(
              sluice_h.sluice_lite_add_neighbour(
                  encoder(),
                  age,
                  other.y().samples(),
                  other.y().stride(),
                  other.u().samples(),
                  other.u().stride(),
                  other.v().samples(),
                  other.v().stride()));
        }
      }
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

  private void check(Frame frame) {
    if (frame.width() != picture.width()
        || frame.height() != picture.height()
        || frame.depth() != picture.depth()) {
      throw new IllegalArgumentException("the frame is not of the video's size and depth");
    }
  }

  private MemorySegment header(FramePlan plan, Action action) {
    sluice_lite_frame.number(header, plan.number());
    sluice_lite_frame.past(header, plan.layer() > 0 ? plan.references().getFirst() : 0);
    sluice_lite_frame.future(header, plan.layer() > 0 ? plan.references().getLast() : 0);
    sluice_lite_frame.intra(header, plan.type() == FrameType.INTRA ? 1 : 0);
    sluice_lite_frame.layer(header, plan.layer());
    sluice_lite_frame.referenced(header, plan.referenced() ? 1 : 0);
    sluice_lite_frame.lambda_index(header, action.lambdaIndex());
    sluice_lite_frame.scale_percent(header, action.scalePercent());
    return header;
  }

  private double meanError(int index, Plane plane) {
    double inEightBits =
        Math.scalb((double) squaredErrors.getAtIndex(JAVA_LONG, index), 2 * (8 - plane.depth()));
    return inEightBits / plane.width() / plane.height();
  }

  /** Returns the plan of the frame that follows the last, whatever its number. */
  private static FramePlan following(FrameType type) {
    return type == FrameType.INTRA ? FramePlan.key(-1, 0) : FramePlan.predicted(-1, 0, -1);
  }
}
