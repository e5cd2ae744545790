package io.sluice.loop;

import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.Distortion;
import io.sluice.codec.FramePlan;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.Preset;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.Schedule;
import io.sluice.control.UpcomingFrame;
import io.sluice.lookahead.FrameQueue;
import io.sluice.lookahead.Timeline;
import io.sluice.stream.FramePacket;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.stream.PacketWriter;
import io.sluice.stream.StreamHeader;
import io.sluice.stream.Syntax;
import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
import io.sluice.video.Ratio;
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
import org.jspecify.annotations.Nullable;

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
  private final FramePlanner planner;
  private final FrameCoder coder;
  private final Playout playout;
  private final Map<Long, Step> waiting = new HashMap<>();
  private final Optional<TimeBudget> clock;

  private @Nullable DecoderBuffer buffer;
  private long frameCount;
  private boolean holding;
  private long firstMicros;
  private long lastMicros;
  private boolean failed;

  /**
   * What stays the same from the first frame to the last.
   *
   * @param header of the stream
   * @param gop where key frames fall
   * @param frameCount 0 where it is not known
   * @param lookahead the frames that are held back, if that was given
   * @param bframes the most in a row that the user, the codec and the controller allow
   * @param scale takes the place of the controller's, if given
   * @param threads the most that work on one frame
   * @param preset the effort, or with {@code realtime} the most
   * @param realtime whether effort follows the clock
   * @param warnings where they go
   */
  public record Settings(
      StreamHeader header,
      Gop gop,
      long frameCount,
      OptionalInt lookahead,
      int bframes,
      OptionalDouble scale,
      int threads,
      Preset preset,
      boolean realtime,
      Consumer<String> warnings) {}

  /** Takes what comes out of the loop. */
  public interface Output {
    /** Takes a frame's bytes. */
    void packet(FramePacket packet, byte[] bytes);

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
    clock =
        settings.realtime()
            ? Optional.of(
                new TimeBudget(format.frameRate().value(), System::nanoTime, settings.warnings()))
            : Optional.empty();
    var history = new StateHistory(codec, settings.header().history());
    resources.add(history::close);
    writer = new PacketWriter(settings.header());
    queue = new FrameQueue(format, arena);
    timeline = queue.timeline();
    playout = new Playout(format, arena);
    planner = new FramePlanner(settings.gop().fittedTo(model), timeline, history);
    coder = new FrameCoder(codec, lambdas, history, writer, clock, playout);
    suggestFrameCount(settings.frameCount());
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
    planner.allowBframes(Math.min(settings.bframes(), depth));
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

  /** Takes this as the video's length, unless one was given or frames have come. */
  public void suggestFrameCount(long frames) {
    if (frameCount == 0 && timeline.arrived() == 0) {
      frameCount = frames;
      timeline.expect(frames);
    }
  }

  /** Takes these as the video's tags, unless it has some or frames have come. */
  public void suggestTags(VideoTags tags) {
    if (format().tags().equals(VideoTags.NONE) && timeline.arrived() == 0) {
      writer.setHeader(header().withFormat(format().withTags(tags)));
    }
  }

  /** Returns the bytes that end the stream. */
  public byte[] end() {
    return writer.end(planner.sent(), queue.endMicros()).take();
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

  public FramePlanner planner() {
    return planner;
  }

  private int lookahead() {
    // A video of unknown length may be a camera's.
    boolean stored = frameCount > 0 && !target.isScheduled() && !settings.realtime();
    return settings.lookahead().orElse(stored ? FrameQueue.usualDepth(format()) : 0);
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
    View view = observation();
    Action action = controller.plan(view);
    FrameCoder.Result result = coder.code(view.job, obeyed(action), buffer);
    Outcome outcome = outcomeOf(result);
    byte[] bytes = writer.take();
    FramePacket packet = result.packet();
    planner.sent(packet);
    controller.observe(outcome);

    playout.add(
        packet,
        packet.kind() == Kind.REPEAT ? null : playout.pictures().copyOf(result.coded().picture()));
    waiting.put(
        packet.number(),
        new Step(
            packet.plan(),
            outcome,
            bytes.length,
            result.coded().estimatedBits(),
            view.bitrate,
            view.added,
            Double.isNaN(view.bitrate)
                ? OptionalDouble.empty()
                : OptionalDouble.of(view.targetBitsPerFrame()),
            buffer == null
                ? OptionalDouble.empty()
                : OptionalDouble.of(buffer.take(8L * bytes.length)),
            result.fit(),
            System.nanoTime() - start));
    clock.ifPresent(TimeBudget::endFrame);
    output.packet(packet, bytes);
    show(output);
    failed = false;
  }

  /** Lets the time since the last packet pass. Packets leave at the times that frames are shown. */
  private View observation() {
    long micros = timeline.micros(planner.sent());
    Ratio rate = format().frameRate();
    if (planner.sent() == 0) {
      firstMicros = micros;
      lastMicros = micros;
      if (format().tags().isInterlaced() && settings.scale().orElse(1) < 1) {
        settings.warnings().accept("scaling would mix its fields, so the video keeps its size");
      }
    }
    // The video so far ends one usual interval after its last frame.
    double added =
        planner.sent() == 0 ? 1 / rate.value() : FrameClock.seconds(micros - lastMicros, 1, rate);
    if (buffer != null) {
      buffer.fill(added);
    }
    lastMicros = micros;
    target.limits().ifPresent(this::applyLimits);
    double seconds = FrameClock.seconds(micros - firstMicros, planner.sent(), rate);
    FramePlan plan = planner.next();

    var job =
        new FrameCoder.Job(
            queue.source(plan.number()), plan, planner.bframes(), planner.repeated());
    return new View(job, seconds, added, target.bitrateAt(seconds, planner.sent()));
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

  private void applyLimits(DecoderBuffer.Limits limits) {
    if (buffer == null) {
      buffer = new DecoderBuffer(limits);
    } else {
      buffer.change(limits);
    }
  }

  /** The loop's state as a controller sees it. */
  private final class View implements Observation {
    private final FrameCoder.Job job;
    private final double seconds;
    private final double added;
    private final double bitrate;

    View(FrameCoder.Job job, double seconds, double added, double bitrate) {
      this.added = added;
      this.job = job;
      this.seconds = seconds;
      this.bitrate = bitrate;
    }

    @Override
    public long index() {
      return job.plan().number();
    }

    @Override
    public double seconds() {
      return seconds;
    }

    @Override
    public Frame source() {
      return job.source();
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
      OptionalLong length = timeline.length();
      return length.isPresent() ? OptionalLong.of(length.getAsLong() - planner.sent()) : length;
    }

    @Override
    public double bitrate() {
      return bitrate;
    }

    @Override
    public double targetBitsPerFrame() {
      return bitrate / timeline.framesPerSecond();
    }

    @Override
    public Optional<Buffer> buffer() {
      return Optional.ofNullable(buffer).map(known -> known.view(timeline.framesPerSecond()));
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
          : Optional.of(outcomeOf(coder.trial(job, obeyed(action))));
    }

    private void checkOpen() {
      if (!arena.scope().isAlive()) {
        throw new IllegalStateException("the encoder is closed");
      }
    }
  }
}
