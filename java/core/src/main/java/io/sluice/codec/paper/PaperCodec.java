package io.sluice.codec.paper;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import io.sluice.bindings.sluice_h;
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
import java.util.HashSet;
import java.util.List;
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
  private final Convention convention;
  private final MemorySegment handle;
  // Of the frame that comes next.
  private FrameContext context;

  /** Takes over closing {@code intraCodec}, which codes intra frames for a network that cannot. */
  PaperCodec(
      PaperModel model,
      VideoFormat format,
      int threads,
      Convention convention,
      @Nullable Codec intraCodec) {
    this.model = model;
    this.format = format;
    this.threads = threads;
    this.convention = convention;
    context = new FrameContext(convention, 0);
    this.intraCodec = intraCodec;
    try {
      samples = arena.allocate(Frame.byteSize(format.width(), format.height()), 64);
      picture = Frame.packed(samples, format.width(), format.height());
      MemorySegment callback = sluice_paper_pass.allocate(passes, arena);
      handle =
          Shim.own(
              arena,
              out ->
                  sluice_h.sluice_paper_codec_create(
                      model.handle(), format.width(), format.height(), callback, out),
              sluice_h::sluice_paper_codec_free);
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
    boolean intra = type == FrameType.INTRA;
    // A stretched GOP has no way to give its phase.
    FrameContext own =
        !intra
            ? context
            : new FrameContext(
                convention, convention == Convention.STRETCHED ? 0 : context.phase());
    setPlan(type, action, own);
    if (intra && intraCodec != null) {
      CodedFrame coded = intraCodec.encode(source, type, withinRange(action));
      adopt(coded.picture());
      networkBits.set(JAVA_DOUBLE, 0, coded.estimatedBits());
      context = own.next();
      return new CodedFrame(
          payloadOf(coded.payload(), own), picture, coded.distortion(), coded.estimatedBits());
    }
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
    context = own.next();
    return new CodedFrame(
        intra ? payloadOf(bytes, own) : bytes,
        picture,
        Distortion.between(source, picture),
        passes.bits());
  }

  /** Returns the last encoded frame's bits as upstream estimates them, with no tables. */
  double networkBits() {
    return networkBits.get(JAVA_DOUBLE, 0);
  }

  @Override
  public Frame decode(MemorySegment received, FrameType type, Action action) {
    boolean intra = type == FrameType.INTRA;
    FrameContext own = intra ? FrameContext.of(received) : context;
    MemorySegment bytes = intra ? FrameContext.messageOf(received) : received;
    setPlan(type, action, own);
    if (intra && intraCodec != null) {
      adopt(intraCodec.decode(bytes, type, withinRange(action)));
    } else {
      passes.decode(bytes, () -> sluice_h.sluice_paper_decode(handle, plan, samples));
    }
    context = own.next();
    return picture;
  }

  /**
   * Returns the last picture's PSNR against its source, both as the network sees them. For an RGB
   * network, that is before chroma is halved or a sample rounded, as its authors measure it.
   */
  public double networkPsnr(Frame source) {
    try (var scratch = Arena.ofConfined()) {
      MemorySegment planes = scratch.allocate(samples.byteSize());
      source.copyTo(Frame.packed(planes, format.width(), format.height()));
      MemorySegment error = scratch.allocate(JAVA_DOUBLE);
      Shim.check(sluice_h.sluice_paper_error(handle, planes, error));
      return new Distortion(255 * 255 * error.get(JAVA_DOUBLE, 0), 0, 0).psnrY();
    }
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

  private MemorySegment payloadOf(MemorySegment message, FrameContext own) {
    return own.appendTo(message, model.isRgb(), !model.architecture().isFixedRate());
  }

  private Action withinRange(Action action) {
    return new Action(model.lambdaRange().clamp(action.lambda()), action.scale());
  }

  private void adopt(Frame decoded) {
    decoded.copyTo(picture);
    Shim.check(sluice_h.sluice_paper_adopt(handle, plan, samples));
  }

  private void setPlan(FrameType type, Action action, FrameContext own) {
    own.convention()
        .describe(format, model.architecture(), model.isRgb(), sluice_paper_plan.colour(plan));
    sluice_paper_plan.phase(plan, own.phase());
    sluice_paper_plan.trained_rates(plan, own.convention() == Convention.UPSTREAM ? 1 : 0);
    double lambda = model.lambdaRange().clamp(action.lambda());
    sluice_paper_plan.width(plan, (format.width() * action.scalePercent() + 50) / 100);
    sluice_paper_plan.height(plan, (format.height() * action.scalePercent() + 50) / 100);
    sluice_paper_plan.intra(plan, type == FrameType.INTRA ? 1 : 0);
    sluice_paper_plan.threads(plan, threads);
    sluice_paper_plan.index(plan, model.architecture().qualityIndex(lambda));
    sluice_paper_plan.step(plan, model.step(lambda));
    sluice_paper_plan.log_lambda(plan, (float) StrictMath.log(lambda));
  }

  // The intra codec needs no snapshot: nothing is ever predicted from its state.
  private final class Saved implements Snapshot {
    private final Arena owner = Arena.ofShared();
    private final FrameContext next = context;
    private final MemorySegment state =
        Shim.own(
            owner,
            out -> sluice_h.sluice_paper_save(handle, out),
            sluice_h::sluice_paper_state_free);

    @Override
    public void restore() {
      Shim.check(sluice_h.sluice_paper_restore(handle, state));
      context = next;
    }

    @Override
    public void close() {
      if (snapshots.remove(this)) {
        owner.close();
      }
    }
  }
}
