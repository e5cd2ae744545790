package io.sluice.cli;

import io.sluice.EncodeSummary;
import io.sluice.batch.CodecSetup;
import io.sluice.batch.Encoding;
import io.sluice.batch.Rate;
import io.sluice.batch.Source;
import io.sluice.batch.SplitEncoder;
import io.sluice.batch.Workers;
import io.sluice.codec.Preset;
import io.sluice.lookahead.FrameQueue;
import io.sluice.loop.SizeLimit;
import io.sluice.stream.StreamOutput;
import io.sluice.video.VideoFormat;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;

/** {@code sluice encode --master}: one file, coded in parts on a cluster. */
final class ClusterEncode {
  // Each of these follows the frames in order, which parts that run at once cannot.
  private static final List<String> SEQUENTIAL =
      List.of("trace", "maxrate", "recon", "report", "realtime");

  private ClusterEncode() {}

  /** Encodes into the file, or else to standard output. {@link EncodeSettings} checks the call. */
  static EncodeSummary run(Arguments args, Optional<Path> output, Terminal terminal) {
    var encoder = new SplitEncoder(encoding(args, terminal));
    try (var stream =
        output
            .map(file -> StreamOutput.toFile(file, false))
            .orElseGet(() -> StreamOutput.to(terminal.output(), false))) {
      EncodeSummary summary = encode(encoder, stream, args, terminal);
      stream.commit();
      return summary;
    }
  }

  private static EncodeSummary encode(
      SplitEncoder encoder, StreamOutput output, Arguments args, Terminal terminal) {
    try (Workers workers = Cluster.workers(args, encoder.memoryBytes());
        var progress = terminal.progress("encode", "frames", OptionalLong.of(encoder.frames()))) {
      var done = new AtomicLong();
      return encoder.encode(
          workers,
          output,
          args.value("target-size", Values::bytes).map(SizeLimit::new),
          frames -> progress.update(done.addAndGet(frames), ""),
          terminal::warn);
    }
  }

  private static Encoding encoding(Arguments args, Terminal terminal) {
    for (String option : SEQUENTIAL) {
      if (args.has(option)) {
        throw new UsageException(
            "--" + option + " needs one encoder, so it cannot go with --master");
      }
    }
    if (args.operand("IN").equals(Outputs.STANDARD)) {
      throw new UsageException("--master needs a file that the executors can read, and not a pipe");
    }
    var source = Source.of(Path.of(args.operand("IN")), Flags.part(args));
    var codec =
        CodecSetup.of(
            Flags.codec(args),
            args.paths("weights"),
            Flags.device(args),
            Flags.preset(args).orElse(Preset.MEDIUM),
            Cluster.threads(args));
    double scale = args.number("scale", 0.5, 1).orElse(0.0);
    return new Encoding(
        source,
        codec,
        rate(args, source.inspect(terminal::info)),
        Flags.gop(args),
        Flags.bframes(args).orElse(-1),
        Flags.tune(args),
        scale);
  }

  private static Rate rate(Arguments args, VideoFormat format) {
    if (args.has("lambda")) {
      return new Rate.Fixed(args.value("lambda", Values::number).orElseThrow());
    }
    String controller = Flags.controller(args).orElse("agent");
    String policy = args.path("policy").map(file -> file.toAbsolutePath().toString()).orElse("");
    int lookahead =
        Flags.lookahead(args)
            .orElse(FrameQueue.usualDepth(format, Flags.bframes(args).orElse(1) > 0));
    if (!args.has("bitrate") && !args.has("bpp") && !args.has("target-size")) {
      return new Rate.Quality(EncodeSettings.quality(args), controller, policy, lookahead);
    }
    double bitrate =
        args.value("bpp", Values::number)
            .map(bits -> bits * format.pixels() * format.frameRate().value())
            .orElseGet(() -> args.value("bitrate", Values::bits).orElse(Double.NaN));
    return new Rate.Target(bitrate, controller, policy, lookahead);
  }
}
