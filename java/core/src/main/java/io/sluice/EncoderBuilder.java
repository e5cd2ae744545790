package io.sluice;

import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.Preset;
import io.sluice.codec.Tune;
import io.sluice.control.ControllerProvider;
import io.sluice.control.FixedLambda;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.Prospect;
import io.sluice.control.RateController;
import io.sluice.loop.CodecChoice;
import io.sluice.loop.ControllerContext;
import io.sluice.loop.DecoderBuffer;
import io.sluice.loop.EncodingLoop;
import io.sluice.loop.Gop;
import io.sluice.loop.RateTarget;
import io.sluice.loop.Resources;
import io.sluice.loop.SizeLimit;
import io.sluice.matroska.OtherTracks;
import io.sluice.stream.StreamHeader;
import io.sluice.stream.StreamOutput;
import io.sluice.stream.Syntax;
import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoTags;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * An encoder's settings. With no target, it holds a constant {@link #quality}. A value that cannot
 * be right is an {@link IllegalArgumentException}. One builder may open many encoders.
 */
public final class EncoderBuilder {
  /** The quality of an encoder that is given no target. */
  public static final int USUAL_QUALITY = 60;

  private static final int MOST_LOOKAHEAD = 250;

  private VideoFormat format;
  private @Nullable DoubleUnaryOperator bitrateAtSeconds;
  private OptionalDouble lambda = OptionalDouble.empty();
  private OptionalDouble quality = OptionalDouble.empty();
  private @Nullable String controllerName;
  private @Nullable RateController controller;
  private boolean controllerTaken;
  private @Nullable Path policy;
  private String codec = "lite";
  private List<Path> weights = List.of();
  private @Nullable CodecModel model;
  private Optional<Preset> preset = Optional.empty();
  private Optional<Tune> tune = Optional.empty();
  private boolean realtime;
  private Gop gop = Gop.automatic();
  private OptionalInt bframes = OptionalInt.empty();
  private Consumer<? super EncodedFrame> results = _ -> {};
  private long frameCount;
  private long endMicros;
  private OtherTracks others = OtherTracks.NONE;
  private boolean matroska;
  private Optional<SizeLimit> size = Optional.empty();
  private OptionalInt lookahead = OptionalInt.empty();
  private OptionalDouble scale = OptionalDouble.empty();
  private DecoderBuffer.@Nullable Limits limits;
  private int lossHistory = 16;
  private int threads = Runtime.getRuntime().availableProcessors();
  private String device = "cpu";
  private @Nullable Consumer<Consumer<Frame>> firstPass;
  private Consumer<String> warnings =
      message -> System.getLogger("io.sluice").log(System.Logger.Level.WARNING, message);

  EncoderBuilder(VideoFormat format) {
    this.format = format;
  }

  /**
   * Replaces the format's tags. Interlaced frames are never scaled, which would mix their fields.
   */
  public EncoderBuilder tags(VideoTags shown) {
    format = format.withTags(shown);
    return this;
  }

  /** Sets the target, which counts every byte of the stream. */
  public EncoderBuilder bitrate(double bitsPerSecond) {
    return bitrate(RateTarget.constant(bitsPerSecond));
  }

  /** Sets a target that changes: from a frame's time in seconds to the bits a second for it. */
  public EncoderBuilder bitrate(DoubleUnaryOperator bitsPerSecondAt) {
    bitrateAtSeconds = bitsPerSecondAt;
    size = Optional.empty();
    return this;
  }

  /** Sets the target in bits per luma sample. */
  public EncoderBuilder bitsPerPixel(double bits) {
    if (!(bits > 0)) {
      throw new IllegalArgumentException("bits per pixel must be above 0, not " + bits);
    }
    return bitrate(bits * format.pixels() * format.frameRate().value());
  }

  /**
   * Makes the whole file, sound included, 95% to 100% of this size, and never more. The video's
   * length must be known. A video that needs fewer bytes at the codec's best quality comes out
   * smaller.
   */
  public EncoderBuilder targetSize(long bytes) {
    if (bytes < 1) {
      throw new IllegalArgumentException("a size must be above 0, not " + bytes);
    }
    bitrate(1);
    size = Optional.of(new SizeLimit(bytes));
    return this;
  }

  /**
   * Keeps a video's sound, subtitles, chapters and titles, which {@link Encoder#encodeAll} does by
   * itself for a {@link VideoReader}. The output is Matroska if there are any. Their source must
   * stay open until the encoder is closed.
   */
  public EncoderBuilder otherTracks(OtherTracks tracks) {
    others = tracks;
    return this;
  }

  /** Writes Matroska even for video alone, as a file whose name ends in {@code .mkv} does. */
  public EncoderBuilder matroska(boolean wanted) {
    matroska = wanted;
    return this;
  }

  /**
   * Tells when the last of {@link #frameCount} frames ends, if they do not keep to the frame rate.
   */
  public EncoderBuilder duration(Duration length) {
    endMicros = FrameClock.micros(length);
    return this;
  }

  /**
   * Holds a constant quality from 0 to 100 in place of a target, so that a video takes as many bits
   * as it needs. At 30 fine detail is gone, at 60 the picture is good, and at 90 it is hard to tell
   * from the source. Twenty more take about twice the bits. A {@link #buffer} caps the rate.
   */
  public EncoderBuilder quality(double value) {
    if (!(value >= 0 && value <= 100)) {
      throw new IllegalArgumentException("a quality is from 0 to 100, not " + value);
    }
    quality = OptionalDouble.of(value);
    return this;
  }

  /** Holds lambda for predicted frames, and twice that for intra frames, in place of a target. */
  public EncoderBuilder lambda(double value) {
    lambda = OptionalDouble.of(new Action(value, 1).lambda());
    return this;
  }

  /** Chooses an installed rate controller. The default is {@code agent}. */
  public EncoderBuilder controller(String name) {
    controllerName = name;
    controller = null;
    return this;
  }

  /** Uses the caller's own controller for the next encoder, which closes it. */
  public EncoderBuilder controller(RateController instance) {
    controller = instance;
    controllerTaken = false;
    controllerName = null;
    return this;
  }

  /** Gives the controller a file of learned weights in place of those that ship. */
  public EncoderBuilder policy(Path file) {
    policy = file;
    return this;
  }

  /** Chooses an installed codec. The default is {@code lite}. */
  public EncoderBuilder codec(String name) {
    codec = name;
    return this;
  }

  /** Gives the codec files of weights in place of those that ship. */
  public EncoderBuilder weights(List<Path> files) {
    weights = List.copyOf(files);
    return this;
  }

  /** Uses a loaded model, so that many encoders share one copy. The caller closes it. */
  public EncoderBuilder model(CodecModel shared) {
    model = shared;
    return this;
  }

  /** Chooses between speed and bits. The default is {@link Preset#MEDIUM}. */
  public EncoderBuilder preset(Preset wanted) {
    preset = Optional.of(wanted);
    return this;
  }

  /** Chooses what a good picture is. The default is {@link Tune#EYE}, but for a fixed lambda. */
  public EncoderBuilder tune(Tune wanted) {
    tune = Optional.of(wanted);
    return this;
  }

  /**
   * Makes effort follow the clock, so that frames are coded as fast as the format's rate brings
   * them. A {@link #preset}, if one is given, is the most effort. The bytes then differ from run to
   * run, and a warning says if the encoder cannot keep up.
   */
  public EncoderBuilder realtime(boolean wanted) {
    realtime = wanted;
    return this;
  }

  /**
   * Puts key frames exactly so many frames apart. By default one falls on each cut, and otherwise
   * about every 8 seconds.
   */
  public EncoderBuilder gop(int frames) {
    gop = new Gop.Frames(frames);
    return this;
  }

  /**
   * Puts a key frame at each multiple of a time, as segmented streaming needs, and nowhere else.
   */
  public EncoderBuilder gop(Duration period) {
    gop = new Gop.Time(period);
    return this;
  }

  /**
   * Sets the most B-frames in a row, from 0 to 31. By default there are as many as the codec takes,
   * wherever there is {@link #lookahead} and the controller can steer them. A fixed lambda has none
   * unless they are asked for.
   */
  public EncoderBuilder bframes(int most) {
    if (most < 0 || most > Syntax.MAX_BFRAMES) {
      throw new IllegalArgumentException("there are 0 to 31 B-frames in a row, not " + most);
    }
    bframes = OptionalInt.of(most);
    return this;
  }

  /** Hands each frame's result to a listener, in the order of showing. */
  public EncoderBuilder onFrame(Consumer<? super EncodedFrame> listener) {
    results = listener;
    return this;
  }

  /** Tells the controller how many frames will come, so that it can end on the target. */
  public EncoderBuilder frameCount(long frames) {
    if (frames < 0) {
      throw new IllegalArgumentException("a frame count cannot be " + frames);
    }
    frameCount = frames;
    return this;
  }

  /**
   * Holds back copies of up to so many frames in {@link Encoder#encodeAll} and {@link
   * Encoder#submit}, so that the encoder sees what comes. The default is 128, or as many as fit in
   * 200 MiB, for a video of known length at a constant bitrate; otherwise it is 0. {@link
   * Encoder#encode} holds nothing back.
   */
  public EncoderBuilder lookahead(int frames) {
    if (frames < 0 || frames > MOST_LOOKAHEAD) {
      throw new IllegalArgumentException("the look-ahead is 0 to 250 frames, not " + frames);
    }
    lookahead = OptionalInt.of(frames);
    return this;
  }

  /**
   * Codes every frame at this fraction of its size, from 0.5 to 1, whatever the controller says.
   */
  public EncoderBuilder scale(double factor) {
    scale = OptionalDouble.of(new Action(1, factor).scale());
    return this;
  }

  /**
   * Promises that a decoder's buffer never runs dry, under any controller. It starts 90% full.
   *
   * @param maxrate the bits a second at which it fills
   * @param bufsize the bits that it holds
   */
  public EncoderBuilder buffer(double maxrate, double bufsize) {
    limits = new DecoderBuffer.Limits(maxrate, bufsize, format.frameRate().value());
    return this;
  }

  /**
   * Sets how many past frames both ends of a live stream keep, from 0 to 64. A loss that is
   * reported within that many is mended by a predicted frame, an older one by a key frame. The
   * default is 16.
   */
  public EncoderBuilder lossHistory(int frames) {
    if (frames < 0 || frames > Syntax.MAX_HISTORY) {
      throw new IllegalArgumentException("the loss history is 0 to 64 frames, not " + frames);
    }
    lossHistory = frames;
    return this;
  }

  /**
   * Limits the threads that work on one frame. The stream does not depend on it. 0 is all cores.
   */
  public EncoderBuilder threads(int count) {
    threads = count == 0 ? Runtime.getRuntime().availableProcessors() : count;
    return this;
  }

  /** Chooses {@code cpu}, which is the default, {@code cuda} or {@code cuda:N}. */
  public EncoderBuilder device(String name) {
    device = name;
    return this;
  }

  /**
   * Offers the video ahead of coding, to a controller that plans in two passes.
   *
   * @param source hands every frame, in native memory, to the consumer that it is given
   */
  public EncoderBuilder preview(Consumer<Consumer<Frame>> source) {
    firstPass = source;
    return this;
  }

  /** Sends warnings, a line each, to a listener in place of the logger {@code io.sluice}. */
  public EncoderBuilder onWarning(Consumer<String> listener) {
    warnings = listener;
    return this;
  }

  /** Opens an encoder whose file appears, or replaces an earlier one, only when it is closed. */
  public Encoder open(Path file) {
    return open(() -> StreamOutput.toFile(file, matroska));
  }

  /** Opens an encoder that flushes each packet as it is coded, and closes the output at its end. */
  public Encoder open(OutputStream output) {
    return open(() -> StreamOutput.to(output, matroska));
  }

  /** Opens an encoder that returns a packet for each frame. */
  public LiveEncoder openLive() {
    if (size.isPresent()) {
      throw new IllegalArgumentException("a live stream has no size to aim at");
    }
    var resources = new Resources();
    return resources.closeOnFailure(
        () -> {
          CodecModel loaded = load(resources);
          var header =
              new StreamHeader(
                  Syntax.VERSION,
                  formatFor(loaded),
                  loaded.name(),
                  loaded.hash(),
                  lossHistory,
                  OptionalInt.of(ThreadLocalRandom.current().nextInt()));
          Function<VideoFormat, RateController> controllers = controllers(loaded, resources);
          RateTarget target = target();
          LiveEncoder.Opener opener =
              (settings, own) -> {
                RateController chosen = controllers.apply(settings.header().format());
                own.add(chosen::close);
                return new EncodingLoop(settings, target, loaded, chosen, own);
              };
          return new LiveEncoder(
              settings(header, 0),
              opener,
              new RateLedger(loaded.lambdaRange(), warnings),
              resources,
              results);
        });
  }

  private Encoder open(Supplier<StreamOutput> destination) {
    var resources = new Resources();
    return resources.closeOnFailure(
        () -> {
          CodecModel loaded = load(resources);
          var header = StreamHeader.of(formatFor(loaded), loaded.name(), loaded.hash());
          RateController chosen = controllers(loaded, resources).apply(header.format());
          resources.add(chosen::close);
          var loop =
              new EncodingLoop(
                  settings(header, mostBframes(loaded, chosen)),
                  target(),
                  loaded,
                  chosen,
                  resources);
          Optional.ofNullable(firstPass).ifPresent(loop::offerPreview);
          StreamOutput output = destination.get();
          resources.add(output::close);
          output.attach(others);
          return new Encoder(
              loop,
              new RateLedger(loaded.lambdaRange(), warnings),
              resources,
              output,
              size,
              results);
        });
  }

  private CodecModel load(Resources resources) {
    checkMode();
    CodecModel loaded = new CodecChoice(model, weights, device, threads).load(codec, resources);
    if (realtime) {
      warmUp(loaded);
    }
    return loaded;
  }

  private VideoFormat formatFor(CodecModel loaded) {
    if (format.depth() > loaded.maxDepth()) {
      warnings.accept("this codec has 8 bits a sample, so gradients may show bands");
    }
    if (format.pixels() > DecoderBuilder.USUAL_MAX_PIXELS) {
      warnings.accept(
          "the picture is larger than 8K, so a decoder will need --max-pixels " + format.pixels());
    }
    return format.withDepth(Math.min(format.depth(), loaded.maxDepth()));
  }

  private RateTarget target() {
    return new RateTarget(format.frameRate(), bitrateAtSeconds, limits, warnings);
  }

  private EncodingLoop.Settings settings(StreamHeader header, int reordered) {
    // A plain run looks ahead only as far as B-frames need.
    OptionalInt depth =
        lambda.isPresent() ? OptionalInt.of(reordered > 0 ? reordered + 1 : 0) : lookahead;
    return new EncodingLoop.Settings(
        header,
        gop,
        0,
        frameCount,
        endMicros,
        depth,
        reordered,
        scale,
        threads,
        preset.orElse(realtime ? Preset.SLOW : Preset.MEDIUM),
        tune.orElse(lambda.isPresent() ? Tune.PSNR : Tune.EYE),
        realtime,
        warnings);
  }

  private int mostBframes(CodecModel loaded, RateController chosen) {
    int possible = chosen.reorders() ? Math.min(loaded.maxBframes(), Syntax.MAX_BFRAMES) : 0;
    if (possible == 0 && bframes.orElse(0) > 0) {
      warnings.accept(
          "the "
              + (chosen.reorders() ? "codec" : "controller")
              + " takes no B-frames, so frames are coded in order");
    }
    return Math.min(possible, bframes.orElse(lambda.isPresent() ? 0 : possible));
  }

  private void warmUp(CodecModel loaded) {
    boolean agent =
        lambda.isEmpty()
            && controller == null
            && (controllerName == null || controllerName.equals("agent"));
    var small = new EncoderBuilder(WarmUp.FORMAT).model(loaded).threads(threads);
    small.policy = agent ? policy : null;
    WarmUp.run(small.controller(agent ? "agent" : "cascade"));
  }

  private void checkMode() {
    if (quality.isPresent()
        && (lambda.isPresent() || bitrateAtSeconds != null || controller != null)) {
      throw new IllegalArgumentException(
          "a quality takes the place of a target, a lambda or a controller of your own; give one of them");
    }
    if (lambda.isEmpty()) {
      return;
    }
    if (bitrateAtSeconds != null) {
      throw new IllegalArgumentException("give either a lambda or a target, not both");
    } else if (controller != null || (controllerName != null && !controllerName.equals("fixed"))) {
      throw new IllegalArgumentException("a fixed lambda leaves nothing to a controller");
    }
  }

  /** Returns what makes a controller for each size that the pictures have. */
  private Function<VideoFormat, RateController> controllers(
      CodecModel loaded, Resources resources) {
    lambda.ifPresent(held -> warnIfOutside(loaded.lambdaRange(), held));
    if (lambda.isPresent() && limits == null) {
      double held = lambda.getAsDouble();
      return _ -> new FixedLambda(held);
    }
    if (controller != null) {
      // It has one video's state, so it must not reach a second encoder.
      if (controllerTaken) {
        throw new IllegalArgumentException("each encoder needs a controller of its own");
      }
      controllerTaken = true;
      resources.add(controller::close);
      var lent = new Lent(controller);
      return _ -> lent;
    }
    String name =
        lambda.isPresent() ? "fixed" : Objects.requireNonNullElse(controllerName, "agent");
    var provider = ControllerProvider.named(name);
    OptionalDouble base = lambda;
    if (lambda.isEmpty() && bitrateAtSeconds == null) {
      if (!provider.holdsQuality()) {
        throw new IllegalArgumentException(
            "the controller " + name + " needs a target, such as a bitrate");
      }
      base = OptionalDouble.of(loaded.rateHints().baseLambdaOf(quality.orElse(USUAL_QUALITY)));
    }
    var context =
        new ControllerContext(
            format, loaded, Optional.ofNullable(policy), base, firstPass, warnings);
    return sized -> provider.create(context.withFormat(sized));
  }

  /** A controller that outlives the loops that it steers. */
  private record Lent(RateController owner) implements RateController {
    @Override
    public Action plan(Observation observation) {
      return owner.plan(observation);
    }

    @Override
    public void observe(Outcome outcome) {
      owner.observe(outcome);
    }

    @Override
    public boolean reorders() {
      return owner.reorders();
    }

    @Override
    public Optional<DoubleUnaryOperator> foresee(
        boolean reorders, Consumer<Consumer<Prospect>> firstPass) {
      return owner.foresee(reorders, firstPass);
    }
  }

  private void warnIfOutside(LambdaRange range, double value) {
    // The margin is for rounding to the stream's grid.
    if (Math.abs(range.clamp(value) / value - 1) > 0.01) {
      warnings.accept(
          String.format(
              Locale.ROOT,
              "the codec's lambda runs from %.0f to %.0f, so %.0f is used",
              range.min(),
              range.max(),
              range.clamp(value)));
    }
  }
}
