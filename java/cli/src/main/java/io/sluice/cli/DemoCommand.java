package io.sluice.cli;

import io.sluice.Encoder;
import io.sluice.codec.CodecProvider;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.apache.commons.cli.Options;

/** {@code sluice demo}: the paper's comparison, on one clip at one rate. */
final class DemoCommand implements Command {
  private static final int FRAMES = 96;
  private static final double LAMBDA = 512;
  private static final VideoFormat MADE_UP = VideoFormat.of(416, 240, new Ratio(30, 1));

  @Override
  public Help help() {
    return new Help(
        "sluice demo [VIDEO] [OPTIONS]",
        "Encodes a clip at a fixed lambda, then has the agent reach the same bitrate. It decodes"
            + " both streams, checks every picture, and compares them. It takes the first 96"
            + " frames of VIDEO, or makes its own clip, and writes no file.",
        List.of("sluice demo", "sluice demo holiday.mp4 --lambda 1024"));
  }

  @Override
  public Options options() {
    return Flags.of(
            Flags.value("lambda", "VALUE", "the fixed run's lambda (default 512)"),
            Flags.controller(),
            Flags.threads())
        .addOptions(Flags.video());
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    double lambda = args.number("lambda", 1, 300_000).orElse(LAMBDA);
    var controller = Flags.controller(args).orElse("agent");
    int threads = Flags.threads(args);
    var clip = clip(args);
    VideoFormat format;
    try (var video = clip.get()) {
      video.notices().forEach(terminal::warn);
      format = video.format();
    }
    try (var model = CodecProvider.named("lite").load(List.of(), "cpu")) {
      var trip = new RoundTrip(clip, model, threads, terminal);
      var fixedName = Values.format("fixed lambda %.0f", lambda);
      var fixed = trip.run(fixedName, Encoder.builder(format).lambda(lambda));
      double target = Math.max(1000, 1000 * Math.rint(fixed.bitrate() / 1000));
      var steered =
          trip.run(controller, Encoder.builder(format).bitrate(target).controller(controller));

      terminal.print(
          Values.format(
              "%s: %s of %dx%d at %s frames/s\n",
              args.operands().isEmpty() ? "A made-up clip" : args.operand("VIDEO"),
              Values.showFrames(fixed.frames()),
              format.width(),
              format.height(),
              format.frameRate()));
      terminal.print(row("", "target", "achieved", "error", "PSNR-YUV", "worst frame"));
      terminal.print(row(fixedName, "-", "-", fixed));
      var error = Values.format("%+.2f%%", 100 * (steered.bitrate() / target - 1));
      terminal.print(row(controller, Values.showBitrate(target), error, steered));
      terminal.print("\nVerified: both streams decode to exactly the encoder's pictures.");
      terminal.print(
          "\nTo watch a video of your own in a browser:\n  sluice encode my.mp4 -o my.mkv --bitrate 500k\n  sluice play my.mkv");
    }
    return SUCCESS;
  }

  private static Supplier<VideoReader> clip(Arguments args) {
    ReadOptions given = Flags.video(args);
    var options = args.has("frames") ? given : given.withMaxFrames(FRAMES);
    if (args.operands().isEmpty()) {
      var format =
          options
              .size()
              .map(size -> VideoFormat.of(size.width(), size.height(), MADE_UP.frameRate()))
              .orElse(MADE_UP)
              .withFrameRate(options.frameRate().orElse(MADE_UP.frameRate()));
      return () -> VideoReader.synthetic(format, options.maxFrames(), 1);
    }
    var name = args.operand("VIDEO");
    var path = Path.of(name);
    if (name.equals(Outputs.STANDARD)
        || (Files.exists(path) && !Files.isRegularFile(path) && !Files.isDirectory(path))) {
      throw new UsageException("demo reads its video several times, so it cannot take a pipe");
    }
    return () -> VideoReader.open(path, options);
  }

  private static String row(String name, String target, String error, RoundTrip.Result result) {
    return row(
        name,
        target,
        Values.showBitrate(result.bitrate()),
        error,
        Values.format("%.2f dB", result.meanPsnr()),
        Values.format("%.2f dB", result.worstPsnr()));
  }

  private static String row(String... cells) {
    return Values.format("%-18s %14s %14s %8s %9s %12s", (Object[]) cells);
  }
}
