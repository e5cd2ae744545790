package io.sluice;

import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.Preset;
import io.sluice.control.ControllerProvider;
import io.sluice.control.FixedLambda;
import io.sluice.control.RateController;
import io.sluice.loop.CodecChoice;
import io.sluice.loop.ControllerContext;
import io.sluice.loop.DecoderBuffer;
import io.sluice.loop.EncodingLoop;
import io.sluice.loop.RateTarget;
import io.sluice.loop.Resources;
import io.sluice.stream.Syntax;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * An encoder's settings. Give a bitrate, bits per pixel or a lambda; the rest has defaults. A value
 * that cannot be right is an {@link IllegalArgumentException}. One builder may open many encoders.
 */
public final class EncoderBuilder {
  private static final int MOST_LOOKAHEAD = 250;

  private final VideoFormat format;
  private Optional<VideoTags> tags = Optional.empty();
  private @Nullable DoubleUnaryOperator bitrateAtSeconds;
  private OptionalDouble lambda = OptionalDouble.empty();
  private @Nullable String controllerName;
  private @Nullable RateController controller;
  private boolean controllerTaken;
  private @Nullable Path policy;
  private String codec = "lite";
  private List<Path> weights = List.of();
  private @Nullable CodecModel model;
  private Optional<Preset> preset = Optional.empty();
  private boolean realtime;
  private int gop = 32;
  private long frameCount;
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
   * Records in the stream how the frames are to be shown. Interlaced frames are never scaled, which
   * would mix their fields.
   */
  public EncoderBuilder tags(VideoTags shown) {
    tags = Optional.of(shown);
    return this;
  }

  /** Sets the target, which counts every byte of the stream. */
  public EncoderBuilder bitrate(double bitsPerSecond) {
    return bitrate(RateTarget.constant(bitsPerSecond));
  }

  /** Sets a target that changes: from a frame's time in seconds to the bits a second for it. */
  public EncoderBuilder bitrate(DoubleUnaryOperator bitsPerSecondAt) {
    bitrateAtSeconds = bitsPerSecondAt;
    return this;
  }

  /** Sets the target in bits per luma sample. */
  public EncoderBuilder bitsPerPixel(double bits) {
    if (!(bits > 0)) {
      throw new IllegalArgumentException("bits per pixel must be above 0, not " + bits);
    }
    return bitrate(bits * format.pixels() * format.frameRate().value());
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

  /**
   * Makes effort follow the clock, so that frames are coded as fast as the format's rate brings
   * them. A {@link #preset}, if one is given, is the most effort. The bytes then differ from run to
   * run, and a warning says if the encoder cannot keep up.
   */
  public EncoderBuilder realtime(boolean wanted) {
    realtime = wanted;
    return this;
  }

  /** Sets the distance between intra frames. The default is 32. */
  public EncoderBuilder gop(int frames) {
    if (frames < 1) {
      throw new IllegalArgumentException("a GOP must be 1 frame or more, not " + frames);
    }
    gop = frames;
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
   * Lets the controller see up to so many frames ahead in {@link Encoder#encodeAll}, which holds
   * copies of them. The default is 128, or as many as fit in 200 MiB, for a video of known length
   * at a constant bitrate; otherwise it is 0. A frame that is handed over by itself is coded at
   * once.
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

  /** Limits the threads that work on one frame. The stream does not depend on it. */
  public EncoderBuilder threads(int count) {
    threads = count;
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
    var resources = new Resources();
    return resources.closeOnFailure(() -> Encoder.toFile(openLoop(0, resources), file, resources));
  }

  /** Opens an encoder that flushes each packet as it is coded, and closes the output at its end. */
  public Encoder open(OutputStream output) {
    var resources = new Resources();
    return resources.closeOnFailure(
        () -> Encoder.toStream(openLoop(0, resources), output, resources));
  }

  /** Opens an encoder that returns a packet for each frame. */
  public LiveEncoder openLive() {
    var resources = new Resources();
    return resources.closeOnFailure(() -> new LiveEncoder(openLoop(lossHistory, resources)));
  }

  private EncodingLoop openLoop(int history, Resources resources) {
    checkMode();
    CodecModel loaded = new CodecChoice(model, weights, device, threads).load(codec, resources);
    RateController chosen = openController(loaded);
    resources.add(chosen::close);
    if (realtime) {
      warmUp(loaded);
    }
    return new EncodingLoop(
        new EncodingLoop.Settings(
            format,
            tags,
            gop,
            frameCount,
            lambda.isPresent() ? OptionalInt.of(0) : lookahead,
            scale,
            history,
            threads,
            preset.orElse(realtime ? Preset.SLOW : Preset.MEDIUM),
            realtime,
            warnings),
        new RateTarget(format.frameRate().value(), bitrateAtSeconds, limits, warnings),
        loaded,
        chosen,
        resources);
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
    if (lambda.isEmpty()) {
      if (bitrateAtSeconds == null && controller == null) {
        throw new IllegalArgumentException("give a bitrate, bits per pixel or a lambda");
      }
    } else if (bitrateAtSeconds != null) {
      throw new IllegalArgumentException("give either a lambda or a target, not both");
    } else if (controller != null || (controllerName != null && !controllerName.equals("fixed"))) {
      throw new IllegalArgumentException("a fixed lambda leaves nothing to a controller");
    }
  }

  private RateController openController(CodecModel loaded) {
    if (lambda.isPresent()) {
      warnIfOutside(loaded.lambdaRange(), lambda.getAsDouble());
      return new FixedLambda(lambda.getAsDouble());
    }
    if (controller != null) {
      // It has one video's state, so it must not reach a second encoder.
      if (controllerTaken) {
        throw new IllegalArgumentException("each encoder needs a controller of its own");
      }
      controllerTaken = true;
      return controller;
    }
    var context =
        new ControllerContext(format, loaded, Optional.ofNullable(policy), firstPass, warnings);
    return ControllerProvider.named(controllerName == null ? "agent" : controllerName)
        .create(context);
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
