package io.sluice.cli;

import io.sluice.EncodeSummary;
import io.sluice.EncodedFrame;
import io.sluice.EncoderBuilder;
import io.sluice.SluiceException;
import io.sluice.cli.report.EncodeReport;
import io.sluice.video.Frame;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.commons.cli.Options;

/** {@code sluice encode}. */
final class EncodeCommand implements Command {
  @Override
  public Help help() {
    return new Help(
        "sluice encode IN -o OUT (--bitrate RATE | --bpp BITS | --lambda VALUE | --trace FILE)"
            + " [OPTIONS]",
        "Encodes a video. IN is Y4M, raw YUV, a folder of numbered PNG frames, anything that"
            + " ffmpeg reads, or - for standard input.",
        List.of(
            "sluice encode clip.mp4 -o clip.sluice --bitrate 500k",
            "sluice encode clip_416x240_50.yuv -o clip.sluice --lambda 512 --report run.csv",
            "ffmpeg -i cam.mkv -f yuv4mpegpipe - | sluice encode - -o - --bpp 0.05 > cam.sluice"));
  }

  @Override
  public Options options() {
    return Flags.of(
            Flags.output("the stream to write, or - for standard output"), Flags.overwrite())
        .addOptions(EncodeSettings.options())
        .addOptions(Flags.video())
        .addOption(Flags.value("recon", "FILE", "also write the pictures that a decoder will show"))
        .addOption(Flags.value("report", "FILE", "a row for each frame, as .csv, .json or .html"))
        .addOption(Cluster.master());
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    var input = args.operand("IN");
    var output = args.required("output");
    var readOptions = Flags.video(args);
    var settings = new EncodeSettings(args);
    var outputs = new Outputs(args, terminal);
    Optional<Path> file = Optional.empty();
    if (output.equals(Outputs.STANDARD)) {
      outputs.standard();
    } else {
      file = Optional.of(outputs.file(output));
    }
    var name = file.isPresent() ? output : Terminal.OUTPUT_NAME;
    if (args.has("master")) {
      long start = System.nanoTime();
      terminal.info(describe(name, ClusterEncode.run(args, file, terminal), start));
      return SUCCESS;
    }
    var report = args.text("report").map(outputs::file).map(EncodeReport::to);
    var recon = args.text("recon").map(to -> new VideoOutput(to, outputs, terminal));

    try (var video = new VideoInput(input, readOptions, terminal);
        var _ = recon.orElse(null);
        var stream = open(video, settings, file, terminal)) {
      if (Values.lower(output).matches(".*\\.(mp4|mkv|mov|webm|avi|y4m|yuv)")) {
        terminal.warn(
            output + " will be a Sluice stream despite its name; only decode can open it");
      }
      var format = video.reader().format();
      recon.ifPresent(pictures -> pictures.open(format));
      long start = System.nanoTime();
      encode(
          video,
          report.map(rows -> rows.watch(video.reader())).orElse(video.reader()),
          stream,
          terminal,
          coded -> {
            recon.ifPresent(pictures -> pictures.write(coded.picture()));
            report.ifPresent(rows -> rows.add(coded));
          });
      recon.ifPresent(VideoOutput::finish);
      stream.finish();
      var summary = stream.encoder().summary();
      terminal.info(describe(name, summary, start));
      if (settings.hasBuffer()) {
        terminal.info(describeRescues(summary));
      }
      report.ifPresent(rows -> rows.write(input, format, summary));
    }
    return SUCCESS;
  }

  private static StreamOutput open(
      VideoInput video, EncodeSettings settings, Optional<Path> file, Terminal terminal) {
    EncoderBuilder builder = settings.builder(video.reader().format()).onWarning(terminal::warn);

    video.reader().frameCount().ifPresent(builder::frameCount);
    if (!video.isLive()) {
      builder.preview(video::preview);
    }
    if (file.isEmpty()) {
      return StreamOutput.allOrNothing(builder.open(terminal.output()));
    }
    boolean device = Files.exists(file.get()) && !Files.isRegularFile(file.get());
    return video.isLive() && !device
        ? new Recording(file.get(), builder, settings.asksForLookahead(), terminal)
        : StreamOutput.allOrNothing(builder.open(file.get()));
  }

  private static void encode(
      VideoInput video,
      Iterable<Frame> frames,
      StreamOutput stream,
      Terminal terminal,
      Consumer<EncodedFrame> listener) {
    try (var progress = terminal.progress("encode", "frames", video.reader().frameCount())) {
      stream.encodeAll(
          frames,
          coded -> {
            listener.accept(coded);
            var summary = stream.encoder().summary();
            progress.update(
                summary.frames(), () -> Values.format("%6.0f kbit/s", summary.bitrate() / 1000));
          });
    } catch (SluiceException e) {
      throw stream.explain(e);
    }
  }

  private static String describe(String output, EncodeSummary summary, long startNanos) {
    var target = "";
    if (summary.targetBitrate().isPresent()) {
      double wanted = summary.targetBitrate().getAsDouble();
      target =
          Values.format(
              " (target %s, %+.2f%%)",
              Values.showBitrate(wanted), 100 * (summary.bitrate() / wanted - 1));
    }
    return Values.format(
        "%s: %s, %,d bytes, %s%s, PSNR-Y %.2f dB, PSNR-YUV %.2f dB, %s",
        output,
        Values.showFrames(summary.frames()),
        summary.bytes(),
        Values.showBitrate(summary.bitrate()),
        target,
        summary.psnrY(),
        summary.psnrYuv(),
        Values.showSpeed(summary.frames(), startNanos));
  }

  private static String describeRescues(EncodeSummary summary) {
    return Values.format(
        "to keep the buffer: %d re-encoded, %d scaled down, %d faded, %d repeated",
        summary.reencoded(), summary.scaledDown(), summary.faded(), summary.repeated());
  }
}
