package io.sluice.loop;

import io.sluice.EncodeSummary;
import io.sluice.EncodedFrame;
import io.sluice.Encoder;
import io.sluice.LiveEncoder;
import io.sluice.Rescue;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.Preset;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.UpcomingFrame;
import io.sluice.lookahead.FrameQueue;
import io.sluice.stream.PacketWriter;
import io.sluice.stream.StreamHeader;
import io.sluice.stream.Syntax;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.Consumer;
import jdk.jfr.FlightRecorder;
import org.jspecify.annotations.Nullable;

/** Plan, code, observe: the loop behind both {@link Encoder} and {@link LiveEncoder}. */
public final class EncodingLoop {
  private final Settings settings;
  private final RateTarget target;
  private final RateController controller;
  private final Resources resources;
  private final LambdaRange lambdas;
  private final Arena arena;
  private final Codec codec;
  private final PacketWriter writer;
  private final ReferencePlanner references;
  private final FrameCoder coder;
  private final RateLedger ledger;
  private final Optional<FrameClock> clock;

  private @Nullable DecoderBuffer buffer;
  private @Nullable Frame staging;
  private long frameCount;
  private long index;
  private boolean failed;

  /**
   * What stays the same from the first frame to the last.
   *
   * @param format of the frames
   * @param tags of the frames, if they were given
   * @param gop the planned distance between intra frames
   * @param frameCount 0 where it is not known
   * @param lookahead the frames that a controller may see ahead, if that was given
   * @param scale takes the place of the controller's, if given
   * @param history how many states are kept for mending losses
   * @param threads the most that work on one frame
   * @param preset the effort, or with {@code realtime} the most
   * @param realtime whether effort follows the clock
   * @param warnings where they go
   */
  public record Settings(
      VideoFormat format,
      Optional<VideoTags> tags,
      int gop,
      long frameCount,
      OptionalInt lookahead,
      OptionalDouble scale,
      int history,
      int threads,
      Preset preset,
      boolean realtime,
      Consumer<String> warnings) {}

  /** Opens the codec. Closing the loop closes {@code resources}. */
  public EncodingLoop(
      Settings settings,
      RateTarget target,
      CodecModel model,
      RateController controller,
      Resources resources) {
    this.settings = settings;
    this.target = target;
    this.controller = controller;
    this.resources = resources;
    frameCount = settings.frameCount();
    var header =
        new StreamHeader(
            settings.format(), VideoTags.NONE, model.name(), model.hash(), settings.history());
    lambdas = model.lambdaRange();
    arena = Arena.ofShared();
    resources.add(arena::close);
    codec = model.open(settings.format(), settings.threads());
    resources.add(codec::close);
    codec.setPreset(settings.preset());
    double frameRate = settings.format().frameRate().value();
    clock =
        settings.realtime()
            ? Optional.of(new FrameClock(frameRate, System::nanoTime, settings.warnings()))
            : Optional.empty();
    var history = new StateHistory(codec, settings.history());
    resources.add(history::close);
    writer = new PacketWriter(header);
    references = new ReferencePlanner(settings.gop(), history);
    coder = new FrameCoder(codec, lambdas, header, history, writer, clock, arena);
    ledger = new RateLedger(frameRate, lambdas);
    settings.tags().ifPresent(this::tag);
  }

  /** Codes a frame, and leaves its bytes in {@link #writer}. */
  public EncodedFrame encode(Frame frame) {
    return encode(frame, Optional.empty());
  }

  /** Likewise, for the frame that a queue has just handed out. */
  public EncodedFrame encode(Frame frame, Optional<FrameQueue> queue) {
    if (failed) {
      throw new IllegalStateException("the encoder failed at frame " + index + "; open a new one");
    }
    clock.ifPresent(FrameClock::startFrame);
    Frame source = inNativeMemory(frame);
    // Loading an event's class takes a twentieth of a second.
    Optional<FrameEvent> event =
        FlightRecorder.isInitialized() ? Optional.of(FrameEvent.begun()) : Optional.empty();
    // A codec or a controller that throws is left in a state that nobody knows.
    failed = true;
    EncodedFrame result = step(source, queue);
    failed = false;
    index++;
    ledger.add(result);
    event.ifPresent(begun -> begun.finish(this, result));
    clock.ifPresent(FrameClock::endFrame);
    return result;
  }

  /** Takes this as the video's length, unless one was given or coding has begun. */
  public void suggestFrameCount(long frames) {
    if (frameCount == 0 && index == 0) {
      frameCount = frames;
    }
  }

  /** Returns how far a controller may see ahead among frames that are handed over together. */
  public int lookahead() {
    // A video of unknown length may be a camera's.
    boolean stored = frameCount > 0 && !target.isScheduled() && !settings.realtime();
    return settings.lookahead().orElse(stored ? FrameQueue.usualDepth(format()) : 0);
  }

  /** Takes these as the video's tags, unless some were given or coding has begun. */
  public void suggestTags(VideoTags tags) {
    if (settings.tags().isEmpty() && index == 0) {
      tag(tags);
    }
  }

  /** Leaves the end mark in {@link #writer}. */
  public PacketWriter end() {
    ledger.addBytes(writer.end(index).size());
    return writer;
  }

  /** Returns a frame that the caller may fill, and then hand to {@link #encode}. */
  public Frame staging() {
    if (staging == null) {
      staging = Frame.allocate(arena, format().width(), format().height());
    }
    return staging;
  }

  public VideoFormat format() {
    return settings.format();
  }

  public PacketWriter writer() {
    return writer;
  }

  public RateTarget target() {
    return target;
  }

  public ReferencePlanner references() {
    return references;
  }

  public EncodeSummary summary() {
    return ledger.summary();
  }

  public void warnIfTargetMissed() {
    ledger.missedTarget().ifPresent(settings.warnings());
  }

  public void close() {
    resources.close();
  }

  private EncodedFrame step(Frame source, Optional<FrameQueue> queue) {
    long start = System.nanoTime();
    target.limits().ifPresent(this::applyLimits);
    OptionalDouble targetBits = target.bitsFor(index);
    long reference = references.referenceFor(index);

    Action plan =
        controller.plan(new View(source, reference, targetBits.orElse(Double.NaN), queue));
    FrameCoder.Result result = coder.code(source, index, reference, obeyed(plan), buffer);
    references.sent(index, result.kind());
    long bits = 8L * writer.size();
    controller.observe(outcomeOf(result));

    return new EncodedFrame(
        index,
        result.kind().type(),
        result.action(),
        writer.size(),
        result.coded().estimatedBits(),
        result.coded().distortion(),
        targetBits,
        buffer == null ? OptionalDouble.empty() : OptionalDouble.of(buffer.take(bits)),
        result.rescue(),
        System.nanoTime() - start,
        coder.shown());
  }

  private Action obeyed(Action plan) {
    return new Action(lambdas.clamp(plan.lambda()), settings.scale().orElse(plan.scale()));
  }

  /** Takes the frame whose packet lies in the writer. */
  private Outcome outcomeOf(FrameCoder.Result result) {
    return new Outcome(
        result.kind().type(),
        result.action(),
        // No later frame is sure to come, so the first one pays for the end mark.
        8L * (writer.size() + (index == 0 ? Syntax.MIN_END_BYTES : 0)),
        result.coded().distortion(),
        result.rescue() == Rescue.REPEATED);
  }

  private void tag(VideoTags tags) {
    writer.retag(tags);
    if (tags.isInterlaced()) {
      coder.keepFullSize();
      if (settings.scale().orElse(1) < 1) {
        settings.warnings().accept("scaling would mix its fields, so the video keeps its size");
      }
    }
  }

  private void applyLimits(DecoderBuffer.Limits limits) {
    if (buffer == null) {
      buffer = new DecoderBuffer(limits);
    } else {
      buffer.change(limits);
    }
  }

  private Frame inNativeMemory(Frame frame) {
    if (frame.width() != format().width() || frame.height() != format().height()) {
      throw new IllegalArgumentException(
          "frame "
              + index
              + " is "
              + (frame.width() + "x" + frame.height())
              + ", and the encoder was opened for "
              + (format().width() + "x" + format().height()));
    }
    if (Pictures.isNative(frame)) {
      return frame;
    }
    frame.copyTo(staging());
    return staging();
  }

  /** The loop's state as a controller sees it. */
  private final class View implements Observation {
    private final Frame source;
    private final long reference;
    private final double targetBits;
    private final Optional<FrameQueue> queue;

    View(Frame source, long reference, double targetBits, Optional<FrameQueue> queue) {
      this.source = source;
      this.reference = reference;
      this.queue = queue;
      this.targetBits = targetBits;
    }

    @Override
    public long index() {
      return index;
    }

    @Override
    public Frame source() {
      return source;
    }

    @Override
    public FrameType type() {
      return reference == ReferencePlanner.NONE ? FrameType.INTRA : FrameType.PREDICTED;
    }

    @Override
    public int gopPosition() {
      return type() == FrameType.INTRA ? 0 : references.framesSinceIntra(index);
    }

    @Override
    public int gopLength() {
      return settings.gop();
    }

    @Override
    public OptionalLong remainingFrames() {
      long remaining =
          queue.map(FrameQueue::remaining).orElse(OptionalLong.empty()).orElse(frameCount - index);
      return remaining > 0 ? OptionalLong.of(remaining) : OptionalLong.empty();
    }

    @Override
    public double targetBitsPerFrame() {
      return targetBits;
    }

    @Override
    public Optional<Buffer> buffer() {
      return Optional.ofNullable(buffer).map(DecoderBuffer::view);
    }

    @Override
    public void codecFeatures(int columns, int rows, MemorySegment maps) {
      checkOpen();
      codec.features(columns, rows, maps);
    }

    @Override
    public List<UpcomingFrame> lookahead() {
      checkOpen();
      return queue.map(FrameQueue::ahead).orElse(List.of());
    }

    @Override
    public boolean isLink() {
      return target.isScheduled() || (frameCount == 0 && queue.isEmpty());
    }

    @Override
    public int offsetSide() {
      return codec.offsetSide();
    }

    @Override
    public void setOffsets(float[] offsets) {
      checkOpen();
      coder.setOffsets(offsets);
    }

    @Override
    public Optional<Outcome> trial(Action action) {
      checkOpen();
      return settings.realtime()
          ? Optional.empty()
          : Optional.of(outcomeOf(coder.trial(source, index, reference, obeyed(action))));
    }

    private void checkOpen() {
      if (!arena.scope().isAlive()) {
        throw new IllegalStateException("the encoder is closed");
      }
    }
  }
}
