package io.sluice.cli;

import io.sluice.EncodeSummary;
import io.sluice.EncodedFrame;
import io.sluice.EncoderBuilder;
import io.sluice.SluiceException;
import io.sluice.cli.report.EncodeReport;
import io.sluice.matroska.Contents;
import io.sluice.video.Frame;
import io.sluice.video.WriteOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.commons.cli.Options;

/** {@code sluice encode}. */
final class EncodeCommand implements Command {
  @Override
  public Help help() {
    return new Help(
        "sluice encode IN -o OUT [--quality N | --bitrate RATE | --target-size SIZE | --bpp BITS | --lambda VALUE | --trace FILE]"
            + " [OPTIONS]",
        "Encodes a video, and keeps its sound, subtitles and chapters. IN is Y4M, raw YUV, a folder of numbered PNG frames, anything that"
            + " ffmpeg reads, or - for standard input.",
        List.of(
            "sluice encode clip.mp4 -o clip.mkv",
            "sluice encode clip.mp4 -o clip.mkv --bitrate 500k",
            "sluice encode clip.mov -o clip.mkv --target-size 8MB --resize 720p --start 10 --duration 30",
            "sluice encode clip_416x240_50.yuv -o clip.sluice --lambda 512 --report run.csv",
            "ffmpeg -i cam.mkv -f yuv4mpegpipe - | sluice encode - -o - --bpp 0.05 > cam.sluice"));
  }

  @Override
  public Options options() {
    return Flags.of(
            Flags.output(
                "the file to write, or - for standard output. It is Matroska if it is named .mkv or has sound"),
            Flags.overwrite())
        .addOptions(EncodeSettings.options())
        .addOptions(Flags.part())
        .addOptions(Flags.video())
        .addOption(Flags.value("recon", "FILE", "also write the pictures that a decoder will show"))
        .addOption(Flags.value("report", "FILE", "a row for each frame, as .csv, .json or .html"))
        .addOption(Cluster.master());
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    var input = args.operand("IN");
    var output = args.required("output");
    var readOptions = Flags.part(args);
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
      if (Values.lower(output).matches(".*\\.(mp4|mov|webm|avi|y4m|yuv)")) {
        terminal.warn(
            output + " will be a Sluice stream despite its name; only Sluice can play it");
      }
      var format = video.reader().format();

      long start = System.nanoTime();
      encode(
          video,
          report.map(rows -> rows.watch(video.reader())).orElse(video.reader()),
          stream,
          terminal,
          coded -> {
            if (coded.index() == 0) {
              recon.ifPresent(
                  pictures ->
                      pictures.open(
                          format.withDepth(coded.picture().depth()), WriteOptions.DEFAULT));
            }
            recon.ifPresent(pictures -> pictures.write(coded.picture()));
            report.ifPresent(rows -> rows.add(coded));
          });
      stream.finish();
      recon.ifPresent(pictures -> pictures.finish(video.reader().duration().orElse(Duration.ZERO)));
      var summary = stream.encoder().summary();
      terminal.info(describe(name, summary, start));
      Contents kept = video.reader().otherTracks().contents();
      if (!kept.isEmpty()) {
        terminal.info(
            "with its "
                + kept.describe()
                + ", as Matroska"
                + file.filter(Files::isRegularFile)
                    .map(path -> Values.format(": %,d bytes in all", path.toFile().length()))
                    .orElse(""));
      }
      if (settings.hasBuffer()) {
        terminal.info(describeRescues(summary));
      }
      report.ifPresent(rows -> rows.write(input, format, summary));
    }
    return SUCCESS;
  }

  private static Destination open(
      VideoInput video, EncodeSettings settings, Optional<Path> file, Terminal terminal) {
    EncoderBuilder builder = settings.builder(video.reader().format()).onWarning(terminal::warn);

    builder.otherTracks(video.reader().otherTracks());
    video.reader().frameCount().ifPresent(builder::frameCount);
    video.reader().duration().ifPresent(builder::duration);
    if (!video.isLive()) {
      builder.preview(video::preview);
    } else if (!settings.givesLookahead()) {
      builder.lookahead(0);
    }
    if (file.isEmpty()) {
      return Destination.allOrNothing(builder.open(terminal.output()));
    }
    boolean device = Files.exists(file.get()) && !Files.isRegularFile(file.get());
    return video.isLive() && !device
        ? new Recording(file.get(), builder, terminal)
        : Destination.allOrNothing(builder.open(file.get()));
  }

  private static void encode(
      VideoInput video,
      Iterable<Frame> frames,
      Destination stream,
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
