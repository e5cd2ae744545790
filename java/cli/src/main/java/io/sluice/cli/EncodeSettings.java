package io.sluice.cli;

import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.batch.Encoding;
import io.sluice.codec.Preset;
import io.sluice.codec.Tune;
import io.sluice.loop.Gop;
import io.sluice.trace.BandwidthTrace;
import io.sluice.video.VideoFormat;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.commons.cli.Options;

/** The options that say how to encode. They are checked before the video is opened. */
final class EncodeSettings {
  private static final List<String> TARGETS =
      List.of("quality", "bitrate", "target-size", "bpp", "lambda", "trace");

  private final Consumer<EncoderBuilder> target;
  private final Optional<String> controller;
  private final Optional<Path> policy;
  private final String codec;
  private final List<Path> weights;
  private final Optional<Preset> preset;
  private final Tune tune;
  private final boolean realtime;
  private final Gop gop;
  private final Optional<Integer> bframes;
  private final Optional<Integer> lookahead;
  private final Optional<Double> scale;
  private final Optional<Double> maxrate;
  private final Optional<Double> bufsize;
  private final int threads;
  private final String device;

  EncodeSettings(Arguments args) {
    controller = Flags.controller(args);
    policy = args.path("policy");
    codec = Flags.codec(args);
    weights = args.paths("weights");
    preset = Flags.preset(args);
    tune = Flags.tune(args);
    realtime = args.has("realtime");
    gop = Flags.gop(args);
    bframes = Flags.bframes(args);
    lookahead = Flags.lookahead(args);
    scale = args.number("scale", 0.5, 1);
    maxrate = args.bits("maxrate");
    bufsize = args.bits("bufsize");
    threads = Flags.threads(args);
    device = Flags.device(args);
    if (maxrate.isPresent() != bufsize.isPresent()) {
      throw new UsageException(
          "--maxrate and --bufsize go together, as in --maxrate 800k --bufsize 400k");
    }
    if (args.has("lambda") && (policy.isPresent() || !controller.orElse("fixed").equals("fixed"))) {
      throw new UsageException(
          "--lambda leaves nothing to a controller or a policy; give --bitrate instead");
    }
    target = target(args);
  }

  static Options options() {
    return Flags.of(
        Flags.value(
            "quality",
            "N",
            "no target: hold a quality from 0 to 100. At 30 fine detail is gone, 60 (the default) is good, and 90 is hard to tell from the source"),
        Flags.value("bitrate", "RATE", "the target in bits a second, such as 500k or 2.5M"),
        Flags.value(
            "target-size", "SIZE", "the most bytes of the whole file, sound included, such as 8MB"),
        Flags.value("bpp", "BITS", "the target in bits per pixel, such as 0.05"),
        Flags.value("lambda", "VALUE", "no target: hold lambda, such as 512; larger is better"),
        Flags.value("trace", "FILE", "a target that changes: rows of seconds and Mbit/s"),
        Flags.preset(),
        Flags.tune(),
        Flags.toggle("realtime", "make effort follow the clock, up to the preset if one is given"),
        Flags.controller(),
        Flags.policy(),
        Flags.codec(),
        Flags.weights(),
        Flags.gop(),
        Flags.bframes(),
        Flags.lookahead("up to 250 for a file, and 0 for a pipe, a trace or --realtime"),
        Flags.value("scale", "FACTOR", "code every frame at this size, from 0.5 to 1"),
        Flags.value("maxrate", "RATE", "the bits a second at which a decoder's buffer fills"),
        Flags.value("bufsize", "BITS", "that buffer's size; it never runs dry"),
        Flags.threads(),
        Flags.device());
  }

  private static Consumer<EncoderBuilder> target(Arguments args) {
    var given = TARGETS.stream().filter(args::has).toList();
    if (given.size() > 1) {
      throw new UsageException("give one target, not --" + String.join(" and --", given));
    }
    switch (given.stream().findAny().orElse("quality")) {
      case "quality" -> {
        double quality = quality(args);
        return builder -> builder.quality(quality);
      }
      case "bitrate" -> {
        double bitrate = args.bits("bitrate").orElseThrow();
        return builder -> builder.bitrate(bitrate);
      }
      case "target-size" -> {
        long bytes = args.value("target-size", Values::bytes).orElseThrow();
        return builder -> builder.targetSize(bytes);
      }
      case "bpp" -> {
        double bits = args.number("bpp", 1e-6, 100).orElseThrow();
        return builder -> builder.bitsPerPixel(bits);
      }
      case "lambda" -> {
        double lambda = args.number("lambda", 1, 300_000).orElseThrow();
        return builder -> builder.lambda(lambda);
      }
      default -> {
        var trace = BandwidthTrace.read(Path.of(args.required("trace")));
        return builder -> builder.bitrate(trace::bitsPerSecondAt);
      }
    }
  }

  static double quality(Arguments args) {
    return args.number("quality", 0, 100).orElse((double) EncoderBuilder.USUAL_QUALITY);
  }

  boolean givesLookahead() {
    return lookahead.isPresent();
  }

  boolean hasBuffer() {
    return maxrate.isPresent();
  }

  EncoderBuilder builder(VideoFormat format) {
    var builder =
        Encoding.withGop(Encoder.builder(format), gop)
            .codec(codec)
            .weights(weights)
            .tune(tune)
            .realtime(realtime)
            .threads(threads)
            .device(device);
    target.accept(builder);
    preset.ifPresent(builder::preset);
    controller.ifPresent(builder::controller);
    policy.ifPresent(builder::policy);
    lookahead.ifPresent(builder::lookahead);
    bframes.ifPresent(builder::bframes);
    scale.ifPresent(builder::scale);
    maxrate.ifPresent(rate -> builder.buffer(rate, bufsize.orElseThrow()));
    return builder;
  }
}
