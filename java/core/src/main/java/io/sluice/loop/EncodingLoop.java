package io.sluice.loop;

import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.Distortion;
import io.sluice.codec.FramePlan;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.Preset;
import io.sluice.codec.Tune;
import io.sluice.control.Observation;
import io.sluice.control.Observation.Buffer;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.Schedule;
import io.sluice.control.UpcomingFrame;
import io.sluice.error.Failure;
import io.sluice.lookahead.FrameQueue;
import io.sluice.lookahead.Timeline;
import io.sluice.stream.FramePacket;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.stream.PacketWriter;
import io.sluice.stream.StreamHeader;
import io.sluice.stream.Syntax;
import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.Consumer;

/**
 * Plan, code, observe: the loop behind every encoder. Frames go in, in the order of showing.
 * Packets come out in the order of coding, and results in the order of showing.
 */
public final class EncodingLoop {
  private final Settings settings;
  private final RateTarget target;
  private final RateController controller;
  private final LambdaRange lambdas;
  private final Arena arena;
  private final Codec codec;
  private final PacketWriter writer;
  private final FrameQueue queue;
  private final Timeline timeline;
  private final Gop gop;
  private final FramePlanner planner;
  private final FrameCoder coder;
  private final Playout playout;
  private final Map<Long, Step> waiting = new HashMap<>();
  private final Optional<TimeBudget> clock;

  private Optional<Consumer<Consumer<Frame>>> preview = Optional.empty();
  private long frameCount;
  private boolean holding;
  private long givenEndMicros;
  private long lastMicros;
  private double bytesLeft = Double.POSITIVE_INFINITY;
  private int bytesAKeyFrame;
  private boolean failed;

  /**
   * What stays the same from the first frame to the last.
   *
   * @param header of the stream
   * @param gop where key frames fall
   * @param firstNumber that the stream gives the first frame
   * @param frameCount 0 where it is not known
   * @param endMicros when the last of those ends, or 0 if by the frame rate
   * @param lookahead the frames that are held back, if that was given
   * @param bframes the most in a row that the user, the codec and the controller allow
   * @param scale takes the place of the controller's, if given
   * @param threads the most that work on one frame
   * @param preset the effort, or with {@code realtime} the most
   * @param tune what the search takes for a good picture
   * @param realtime whether effort follows the clock
   * @param warnings where they go
   */
  public record Settings(
      StreamHeader header,
      Gop gop,
      long firstNumber,
      long frameCount,
      long endMicros,
      OptionalInt lookahead,
      int bframes,
      OptionalDouble scale,
      int threads,
      Preset preset,
      Tune tune,
      boolean realtime,
      Consumer<String> warnings) {
    /** Returns them for the rest of a live stream, at another size and from this frame on. */
    public Settings resized(VideoFormat format, long number) {
      return new Settings(
          header.withFormat(format),
          gop,
          number,
          Math.max(firstNumber + frameCount - number, 0),
          0,
          lookahead,
          bframes,
          scale,
          threads,
          preset,
          tune,
          realtime,
          warnings);
    }
  }

  /** Takes what comes out of the loop. */
  public interface Output {
    /** Takes a frame's bytes, and the time at which they leave. */
    void packet(long micros, boolean key, byte[] bytes);

    /** Takes a frame's result, and its picture, which is valid until the next one. */
    void frame(Step step, Frame picture);
  }

  /** Opens the codec, and leaves it to {@code resources} to close. */
  public EncodingLoop(
      Settings settings,
      RateTarget target,
      CodecModel model,
      RateController controller,
      Resources resources) {
    this.settings = settings;
    this.target = target;
    this.controller = controller;
    VideoFormat format = settings.header().format();
    lambdas = model.lambdaRange();
    arena = Arena.ofShared();
    resources.add(arena::close);
    codec = model.open(format, settings.threads());
    resources.add(codec::close);
    codec.setPreset(settings.preset());
    codec.setTune(settings.tune());
    clock =
        settings.realtime()
            ? Optional.of(
                new TimeBudget(format.frameRate().value(), System::nanoTime, settings.warnings()))
            : Optional.empty();
    var history = new StateHistory(codec, settings.header().history());
    resources.add(history::close);
    writer = new PacketWriter(settings.header(), settings.firstNumber());
    queue = new FrameQueue(format, arena);
    timeline = queue.timeline();
    playout = new Playout(format, arena);
    gop = settings.gop().fittedTo(model);
    planner = new FramePlanner(gop, timeline, history::before);
    coder = new FrameCoder(codec, lambdas, history, writer, clock, playout);
    suggestLength(settings.frameCount(), settings.endMicros());
    if (settings.gop() instanceof Gop.Automatic) {
      queue.findCuts();
    }
  }

  /** Codes the frames that are held back, and then this one. */
  public void encode(Frame frame, Output output) {
    flush(output);
    clock.ifPresent(TimeBudget::startFrame);
    holding = false;
    queue.add(frame, true);
    step(output);
  }

  /** Takes a frame, and codes those that the look-ahead no longer needs to hold back. */
  public void submit(Frame frame, Output output) {
    int depth = lookahead();
    if (depth == 0) {
      encode(frame, output);
      return;
    }
    holding = true;
    if (timeline.arrived() == 0) {
      prepare(depth);
    }
    queue.findCuts();
    queue.add(frame, false);
    while (queue.size() > depth) {
      step(output);
    }
  }

  /** Codes the frames that are held back, as the video's last. */
  public void flush(Output output) {
    while (queue.size() > 0) {
      timeline.end();
      step(output);
    }
  }

  /**
   * Takes this as the video's length, and when it ends unless that is 0, unless one was given or
   * frames have come.
   */
  public void suggestLength(long frames, long endMicros) {
    givenEndMicros =
        timeline.arrived() == 0 && givenEndMicros == 0 && (frameCount == 0 || frameCount == frames)
            ? endMicros
            : givenEndMicros;
    if (frameCount == 0 && timeline.arrived() == 0) {
      frameCount = frames;
    }
    timeline.expect(frameCount, givenEndMicros);
  }

  /** Takes what hands over every frame of the video, for a first pass, unless it has that. */
  public void offerPreview(Consumer<Consumer<Frame>> source) {
    preview = preview.or(() -> Optional.of(source));
  }

  /** Takes these as the video's tags, unless it has some or frames have come. */
  public void suggestTags(VideoTags tags) {
    if (format().tags().equals(VideoTags.NONE) && timeline.arrived() == 0) {
      writer.setHeader(header().withFormat(format().withTags(tags)));
    }
  }

  /** Returns the bytes that end the stream. */
  public byte[] end() {
    return writer.end(planner.sent(), endMicros()).take();
  }

  /** Returns when the frames so far end. */
  public long endMicros() {
    return timeline.arrived() == frameCount && givenEndMicros > lastMicros
        ? givenEndMicros
        : queue.endMicros();
  }

  /** Returns by how much the last frame outlasts one frame interval. */
  public double lastHoldSeconds() {
    long more = endMicros() - queue.endMicros();
    return Math.abs(more) <= 2 ? 0 : (double) more / 1e6;
  }

  /** Returns when the video is expected to end, if its frames have been counted. */
  long expectedEndMicros() {
    return givenEndMicros > 0
        ? givenEndMicros
        : FrameClock.micros(frameCount, format().frameRate());
  }

  long frameCount() {
    return frameCount;
  }

  /** Keeps the stream within so many bytes, of which each key frame uses up some more. */
  void limitBytes(long bytes, int moreAKeyFrame) {
    bytesLeft = (double) bytes;
    bytesAKeyFrame = moreAKeyFrame;
  }

  /** Returns the number that the stream gives the next frame to arrive. */
  public long nextNumber() {
    return settings.firstNumber() + timeline.arrived();
  }

  /** Makes the next frame independent of these. Any thread may call this. */
  public void reportLoss(long first, long last) {
    planner.reportLoss(first - settings.firstNumber(), last - settings.firstNumber());
  }

  /** Makes the next frame that can be one a key frame. Any thread may call this. */
  public void requestKeyFrame() {
    planner.requestKeyFrame();
  }

  /** Refuses a frame that this loop cannot take. */
  public void check(Frame frame) {
    if (frame.width() != format().width() || frame.height() != format().height()) {
      throw new IllegalArgumentException(
          "frame "
              + timeline.arrived()
              + " is "
              + (frame.width() + "x" + frame.height())
              + ", and the encoder was opened for "
              + (format().width() + "x" + format().height()));
    }
  }

  public StreamHeader header() {
    return writer.header();
  }

  public VideoFormat format() {
    return header().format();
  }

  public RateTarget target() {
    return target;
  }

  private void prepare(int depth) {
    // A key frame is planned with the whole of the mini-GOP after it in sight.
    int bframes = Math.min(settings.bframes(), depth - 1);
    if (bframes > 0) {
      planner.allowBframes(bframes);
      codec.expectBframes(queue::inSight);
    }
    if (frameCount > depth && !target.isScheduled()) {
      var dry = new DryRun.Settings(format(), gop, bframes, frameCount, settings.threads());
      preview.ifPresent(
          source -> controller.foresee(bframes > 0, viewer -> DryRun.play(dry, source, viewer)));
    }
  }

  private int lookahead() {
    // A video of unknown length may be a camera's.
    boolean stored = frameCount > 0 && !target.isScheduled() && !settings.realtime();
    return settings
        .lookahead()
        .orElse(stored ? FrameQueue.usualDepth(format(), settings.bframes() > 0) : 0);
  }

  private void step(Output output) {
    if (failed) {
      throw new IllegalStateException(
          "the encoder failed at frame " + planner.sent() + "; open a new one");
    }
    // A codec or a controller that throws is left in a state that nobody knows.
    failed = true;
    long start = System.nanoTime();
    if (holding) {
      clock.ifPresent(TimeBudget::startFrame);
    }
    lastMicros = timeline.micros(planner.sent());
    View view = observation();
    Action action = controller.plan(view);
    FrameCoder.Result result = code(view.job, obeyed(action));
    Outcome outcome = outcomeOf(result);
    byte[] bytes = writer.take();
    FramePacket packet = result.packet();
    planner.sent(packet.kind(), packet.plan(), packet.bframes());
    controller.observe(outcome);

    playout.add(
        packet,
        packet.kind() == Kind.REPEAT ? null : playout.pictures().copyOf(result.coded().picture()));
    waiting.put(
        packet.number(),
        new Step(
            packet.moved(settings.firstNumber(), 0).plan(),
            outcome,
            bytes.length,
            result.coded().estimatedBits(),
            view.bitrate(),
            view.now.added(),
            Double.isNaN(view.bitrate())
                ? OptionalDouble.empty()
                : OptionalDouble.of(view.targetBitsPerFrame()),
            target.buffer().stream()
                .mapToDouble(buffer -> buffer.take(8L * bytes.length))
                .findAny(),
            result.fit(),
            System.nanoTime() - start));
    clock.ifPresent(TimeBudget::endFrame);
    output.packet(lastMicros, packet.kind() == Kind.INTRA, bytes);
    show(output);
    failed = false;
  }

  /** Plans the next frame. Packets leave at the times that frames are shown. */
  private View observation() {
    if (planner.sent() == 0 && format().tags().isInterlaced() && settings.scale().orElse(1) < 1) {
      settings.warnings().accept("scaling would mix its fields, so the video keeps its size");
    }
    RateTarget.Moment now = target.advanceTo(timeline.micros(planner.sent()));
    FramePlan plan = planner.next();
    return new View(
        new FrameCoder.Job(
            queue.source(plan.number()), plan, planner.bframes(), planner.repeated()),
        now);
  }

  /** Codes a frame within the buffer, and within what a limit on the size leaves for it. */
  private FrameCoder.Result code(FrameCoder.Job job, Action action) {
    double buffered = target.buffer().map(DecoderBuffer::roomBits).orElse(Double.POSITIVE_INFINITY);
    double kept =
        (double) Math.max(timeline.length().orElse(0) - planner.sent() - 1, 0) * Syntax.REPEAT_BYTES
            + Syntax.MAX_END_BYTES
            + bytesAKeyFrame;
    double left = 8 * (bytesLeft - kept);
    FrameCoder.Result result =
        coder.code(
            job,
            action,
            Math.min(buffered, left),
            left < buffered || target.buffer().filter(DecoderBuffer::isNearlyFull).isPresent());
    if (left < buffered && result.fit().compareTo(Step.Fit.FADED) >= 0) {
      throw Failure.of(
          "the target size is used up at frame "
              + planner.sent()
              + " of "
              + frameCount
              + "; raise it, or make the picture smaller with --resize");
    }
    bytesLeft -= writer.size() + (job.kind() == Kind.INTRA ? bytesAKeyFrame : 0);
    return result;
  }

  private void show(Output output) {
    while (playout.isDue()) {
      Playout.Shown shown = playout.next();
      Step step = Objects.requireNonNull(waiting.remove(shown.number()));
      if (step.outcome().repeated()) {
        step = step.with(Distortion.between(queue.source(shown.number()), shown.picture()));
      }
      queue.removeFirst();
      output.frame(step, shown.picture());
    }
  }

  private Action obeyed(Action plan) {
    // Scaling would mix two fields.
    double scale = format().tags().isInterlaced() ? 1 : settings.scale().orElse(plan.scale());
    return new Action(lambdas.clamp(plan.lambda()), scale);
  }

  /** Takes the frame whose packet lies in the writer. */
  private Outcome outcomeOf(FrameCoder.Result result) {
    return new Outcome(
        result.packet().plan().type(),
        result.action(),
        // No later frame is sure to come, so the first one pays for the stream's end.
        8L * (writer.size() + (planner.sent() == 0 ? Syntax.MIN_END_BYTES : 0)),
        result.coded().distortion(),
        result.fit() == Step.Fit.REPEATED);
  }

  /** The loop's state as a controller sees it. */
  private final class View implements Observation {
    private final FrameCoder.Job job;
    private final RateTarget.Moment now;

    View(FrameCoder.Job job, RateTarget.Moment now) {
      this.job = job;
      this.now = now;
    }

    @Override
    public long index() {
      return job.plan().number();
    }

    @Override
    public double seconds() {
      return now.seconds();
    }

    @Override
    public Frame source() {
      return queue.inEightBits(index()).orElseThrow();
    }

    @Override
    public Optional<Frame> source(long number) {
      checkOpen();
      return queue.inEightBits(number);
    }

    @Override
    public FrameType type() {
      return job.plan().type();
    }

    @Override
    public Schedule schedule() {
      return planner;
    }

    @Override
    public OptionalLong remainingFrames() {
      return planner.remaining();
    }

    @Override
    public double bitrate() {
      return now.bitrate();
    }

    @Override
    public double targetBitsPerFrame() {
      return bitrate() / timeline.framesPerSecond();
    }

    @Override
    public Optional<Buffer> buffer() {
      return target.buffer().map(known -> known.view(timeline.framesPerSecond()));
    }

    @Override
    public void codecFeatures(int columns, int rows, MemorySegment maps) {
      checkOpen();
      codec.features(columns, rows, maps);
    }

    @Override
    public List<UpcomingFrame> lookahead() {
      checkOpen();
      return queue.after(index());
    }

    @Override
    public boolean isLink() {
      return target.isScheduled() || (frameCount == 0 && !holding);
    }

    @Override
    public double queueSeconds() {
      return target.queueSeconds();
    }

    @Override
    public int threads() {
      return settings.threads();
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
    public void setEmphasis(double emphasis) {
      checkOpen();
      coder.setEmphasis(emphasis);
    }

    @Override
    public Optional<Outcome> trial(Action action) {
      checkOpen();
      return settings.realtime()
          ? Optional.empty()
          : Optional.of(outcomeOf(coder.trial(job, obeyed(action))));
    }

    private void checkOpen() {
      if (!arena.scope().isAlive()) {
        throw new IllegalStateException("the encoder is closed");
      }
    }
  }
}
