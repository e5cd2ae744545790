package io.sluice.codec.paper;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import io.sluice.bindings.sluice_h;
import io.sluice.bindings.sluice_paper_colour;
import io.sluice.bindings.sluice_paper_pass;
import io.sluice.bindings.sluice_paper_plan;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.tensor.Shim;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One video through one of the paper's networks. */
public final class PaperCodec implements Codec {
  private final PaperModel model;
  private final VideoFormat format;
  private final int threads;
  private final @Nullable Codec intraCodec;
  private final PassCoder passes = new PassCoder();
  private final Set<Saved> snapshots = new HashSet<>();
  private final Arena arena = Arena.ofShared();
  private final MemorySegment plan = sluice_paper_plan.allocate(arena);
  private final MemorySegment networkBits = arena.allocate(JAVA_DOUBLE);
  private final MemorySegment samples;
  private final Frame picture;
  private final MemorySegment callback;
  private final Colour.Levels levels;
  private final Map<Colour.Levels, MemorySegment> handles = new EnumMap<>(Colour.Levels.class);
  private MemorySegment handle;

  /** Takes over closing {@code intraCodec}, which codes intra frames for a network that cannot. */
  PaperCodec(
      PaperModel model,
      VideoFormat format,
      int threads,
      Colour.Levels levels,
      @Nullable Codec intraCodec) {
    this.model = model;
    this.format = format;
    this.threads = threads;
    this.levels = levels;
    this.intraCodec = intraCodec;
    try {
      samples = arena.allocate(Frame.byteSize(format.width(), format.height()), 64);
      picture = Frame.packed(samples, format.width(), format.height());
      callback = sluice_paper_pass.allocate(passes, arena);
      handle = handleFor(levels);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  @Override
  public CodedFrame encode(Frame source, FrameType type, Action action) {
    if (source.width() != format.width() || source.height() != format.height()) {
      throw new IllegalArgumentException("the frame is not of the video's size");
    }
    if (type == FrameType.INTRA && intraCodec != null) {
      CodedFrame coded = intraCodec.encode(source, type, withinRange(action));
      adopt(coded.picture());
      networkBits.set(JAVA_DOUBLE, 0, coded.estimatedBits());
      return new CodedFrame(
          payloadOf(coded.payload(), type), picture, coded.distortion(), coded.estimatedBits());
    }
    setPlan(type, action);
    MemorySegment bytes =
        passes.encode(
            () ->
                sluice_h.sluice_paper_encode(
                    handle,
                    plan,
                    source.y().samples(),
                    source.y().stride(),
                    source.u().samples(),
                    source.u().stride(),
                    source.v().samples(),
                    source.v().stride(),
                    samples,
                    networkBits));
    return new CodedFrame(
        payloadOf(bytes, type), picture, Distortion.between(source, picture), passes.bits());
  }

  /** Returns the last encoded frame's bits as upstream estimates them, with no tables. */
  double networkBits() {
    return networkBits.get(JAVA_DOUBLE, 0);
  }

  @Override
  public Frame decode(MemorySegment received, FrameType type, Action action) {
    MemorySegment bytes = received;
    if (type == FrameType.INTRA && model.isRgb()) {
      long size = received.byteSize();
      boolean marked = size > 0 && received.get(JAVA_BYTE, size - 1) == 0;
      handle = handleFor(marked ? Colour.Levels.KEPT : Colour.Levels.STRETCHED);
      bytes = received.asSlice(0, marked ? size - 1 : size);
    }
    if (type == FrameType.INTRA && intraCodec != null) {
      adopt(intraCodec.decode(bytes, type, withinRange(action)));
    } else {
      setPlan(type, action);
      passes.decode(bytes, () -> sluice_h.sluice_paper_decode(handle, plan, samples));
    }
    return picture;
  }

  @Override
  public void features(int columns, int rows, MemorySegment maps) {
    if (columns < 1 || rows < 1 || maps.byteSize() / Float.BYTES / FEATURE_MAPS / rows < columns) {
      throw new IllegalArgumentException("the maps cannot hold " + columns + "x" + rows + " cells");
    }
    Shim.check(sluice_h.sluice_paper_features(handle, columns, rows, maps));
  }

  @Override
  public Snapshot save() {
    var saved = new Saved();
    snapshots.add(saved);
    return saved;
  }

  @Override
  public void close() {
    if (arena.scope().isAlive()) {
      List.copyOf(snapshots).forEach(Saved::close);
      arena.close();
      if (intraCodec != null) {
        intraCodec.close();
      }
    }
  }

  private MemorySegment handleFor(Colour.Levels wanted) {
    return handles.computeIfAbsent(
        wanted,
        _ -> {
          MemorySegment colour = sluice_paper_colour.allocate(arena);
          Colour.describe(format, model.isRgb(), wanted, colour);
          return Shim.own(
              arena,
              out ->
                  sluice_h.sluice_paper_codec_create(
                      model.handle(), format.width(), format.height(), colour, callback, out),
              sluice_h::sluice_paper_codec_free);
        });
  }

  /** No range-coded message ends in zero, so that byte after an intra frame's says: levels kept. */
  private MemorySegment payloadOf(MemorySegment message, FrameType type) {
    boolean marked = type == FrameType.INTRA && model.isRgb() && levels == Colour.Levels.KEPT;
    return marked
        ? MemorySegment.ofArray(new byte[Math.toIntExact(message.byteSize() + 1)]).copyFrom(message)
        : message;
  }

  private Action withinRange(Action action) {
    return new Action(model.lambdaRange().clamp(action.lambda()), action.scale());
  }

  private void adopt(Frame decoded) {
    decoded.copyTo(picture);
    Shim.check(sluice_h.sluice_paper_adopt(handle, threads, samples));
  }

  private void setPlan(FrameType type, Action action) {
    double lambda = model.lambdaRange().clamp(action.lambda());
    sluice_paper_plan.width(plan, (format.width() * action.scalePercent() + 50) / 100);
    sluice_paper_plan.height(plan, (format.height() * action.scalePercent() + 50) / 100);
    sluice_paper_plan.intra(plan, type == FrameType.INTRA ? 1 : 0);
    sluice_paper_plan.threads(plan, threads);
    sluice_paper_plan.index(plan, model.qualityIndex(lambda));
    sluice_paper_plan.step(plan, model.step(lambda));
    sluice_paper_plan.log_lambda(plan, (float) StrictMath.log(lambda));
  }

  // The intra codec needs no snapshot: nothing is ever predicted from its state.
  private final class Saved implements Snapshot {
    private final Arena owner = Arena.ofShared();
    private final MemorySegment state =
        Shim.own(
            owner,
            out -> sluice_h.sluice_paper_save(handle, out),
            sluice_h::sluice_paper_state_free);

    @Override
    public void restore() {
      Shim.check(sluice_h.sluice_paper_restore(handle, state));
    }

    @Override
    public void close() {
      if (snapshots.remove(this)) {
        owner.close();
      }
    }
  }
}
