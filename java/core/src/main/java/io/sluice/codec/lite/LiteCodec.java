package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.sluice.bindings.sluice_h;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.codec.Preset;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Upcalls;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.stream.Stream;

/** One video's native session, and the entropy coder that it calls back for each pass. */
final class LiteCodec implements Codec {
  static final int OFFSET_SIDE = 16;

  private final Arena arena = Arena.ofShared();
  private final MemorySegment squaredErrors = arena.allocate(JAVA_LONG, 3);
  private final Upcalls upcalls = new Upcalls();
  private final List<Substream> substreams;
  private final MemorySegment samples;
  private final Frame picture;
  private final boolean takesOffsets;
  private final MemorySegment session;

  private long snapshots;
  private Preset preset = Preset.MEDIUM;
  private Duration softLimit = Duration.ZERO;
  private Duration hardLimit = Duration.ZERO;

  LiteCodec(
      MemorySegment model,
      VideoFormat format,
      int threads,
      boolean hasEntropyNetworks,
      boolean takesOffsets,
      int substreamCount) {
    this.takesOffsets = takesOffsets;
    substreams =
        Stream.generate(() -> new Substream(hasEntropyNetworks, upcalls, arena))
            .limit(substreamCount)
            .toList();
    try {
      samples = arena.allocate(Frame.byteSize(format.width(), format.height()), 64);
      picture = Frame.packed(samples, format.width(), format.height());
      Substream first = substreams.getFirst();
      session =
          Shim.own(
              arena,
              out ->
                  sluice_h.sluice_lite_session_create(
                      model,
                      format.width(),
                      format.height(),
                      threads,
                      first.pass().symbols(),
                      first.pass().logits(),
                      first.exchange(),
                      out),
              sluice_h::sluice_lite_session_free);
      for (Substream levels : substreams.subList(1, substreamCount)) {
        Shim.check(
            sluice_h.sluice_lite_add_substream(
                session, levels.pass().symbols(), levels.pass().logits(), levels.exchange()));
      }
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
    substreams.forEach(Substream::startWriting);
    run(
        type,
        () ->
            sluice_h.sluice_lite_encode(
                session,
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
    double estimatedBits = 0;
    var messages = new ArrayList<MemorySegment>();
    for (Substream substream : substreams) {
      estimatedBits += substream.writer().estimatedBits();
      messages.add(substream.writer().finish());
    }
    var distortion =
        new Distortion(
            meanError(0, source.y()), meanError(1, source.u()), meanError(2, source.v()));
    return new CodedFrame(Payload.join(messages), picture, distortion, estimatedBits);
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
        sluice_h.sluice_lite_set_effort(session, preset.ordinal(), soft.toNanos(), hard.toNanos()));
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
              session, scratch.allocateFrom(JAVA_FLOAT, offsets), offsets.length));
    }
  }

  @Override
  public Frame decode(MemorySegment bytes, FrameType type, Action action) {
    List<MemorySegment> messages = Payload.split(bytes, substreams.size());
    for (int i = 0; i < messages.size(); i++) {
      substreams.get(i).startReading(messages.get(i));
    }
    run(
        type,
        () ->
            sluice_h.sluice_lite_decode(
                session, intra(type), action.lambdaIndex(), action.scalePercent(), samples));
    return picture;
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
    List<Odds> saved = substreams.stream().map(substream -> substream.odds().copy()).toList();
    return new Snapshot() {
      private boolean closed;

      @Override
      public void restore() {
        if (closed) {
          throw new IllegalStateException("the snapshot is closed");
        }
        Shim.check(sluice_h.sluice_lite_restore(session, number));
        for (int i = 0; i < saved.size(); i++) {
          substreams.get(i).odds().setTo(saved.get(i));
        }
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
  void collectInto(MemorySegment examples, float share) {
    Shim.check(sluice_h.sluice_lite_collect(session, examples, share));
  }

  @Override
  public void close() {
    if (arena.scope().isAlive()) {
      arena.close();
    }
  }

  private void run(FrameType type, IntSupplier frame) {
    substreams.forEach(substream -> substream.startFrame(type));
    try {
      upcalls.call(frame);
    } catch (RuntimeException | Error e) {
      substreams.forEach(Substream::undoFrame);
      throw e;
    }
  }

  private double meanError(int index, Plane plane) {
    return (double) squaredErrors.getAtIndex(JAVA_LONG, index) / plane.width() / plane.height();
  }

  private static int intra(FrameType type) {
    return type == FrameType.INTRA ? 1 : 0;
  }
}
