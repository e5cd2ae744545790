package io.sluice.cli;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.SluiceException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.apache.commons.cli.Options;

/** {@code sluice decode}. */
final class DecodeCommand implements Command {
  @Override
  public Help help() {
    return new Help(
        "sluice decode IN -o OUT [OPTIONS]",
        "Decodes a stream, with its sound, subtitles and chapters; - is standard input. Damaged frames are concealed and named, and the"
            + " exit status is then 3.",
        List.of(
            "sluice decode clip.sluice -o clip.y4m",
            "sluice decode clip.sluice -o frames/ --start 1:30 --frames 10",
            "sluice decode clip.sluice -o - | ffplay -"));
  }

  @Override
  public Options options() {
    return Flags.of(
        Flags.output(
            "a .y4m or .yuv file, a folder/ or a pattern such as %04d.png for PNG frames, poster.jpg for one picture, any"
                + " container that ffmpeg writes, or - for Y4M on standard output"),
        Flags.overwrite(),
        Flags.value(
            "start",
            "TIME",
            "begin at the frame that is shown at this time: 90.5, 1:30.5 or 0:01:30.5"),
        Flags.value("frames", "N", "write at most N frames"),
        Flags.value("max-pixels", "N", "refuse larger pictures; also as WxH (default 8192x4352)"),
        Flags.weights(),
        Flags.threads(),
        Flags.device());
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    var input = args.operand("IN");
    var output = args.required("output");
    var builder =
        Decoder.builder()
            .weights(args.paths("weights"))
            .threads(Flags.threads(args))
            .device(Flags.device(args));
    args.value("max-pixels", DecodeCommand::pixels).ifPresent(builder::maxPixels);
    Optional<Duration> from = args.value("start", Values::time);
    Optional<Long> limit = args.whole("frames", 1, Long.MAX_VALUE);
    boolean piped = input.equals(Outputs.STANDARD);
    var name = piped ? Terminal.INPUT_NAME : input;

    try (var video = new VideoOutput(output, new Outputs(args, terminal), terminal);
        var decoder = piped ? builder.open(terminal.input(), name) : builder.open(Path.of(input))) {
      long start = System.nanoTime();
      from.ifPresent(decoder::seek);
      if (from.isPresent() && !decoder.iterator().hasNext()) {
        String cause =
            decoder.damage().stream().map(damage -> "; " + damage.message()).findFirst().orElse("");
        throw new SluiceException(
            name + ": it ends before --start " + args.required("start") + cause);
      }
      video.open(decoder.format(), decoder.writeOptions());
      long frames =
          decode(
              decoder, limit.orElse(video.holdsOnePicture() ? 1 : Long.MAX_VALUE), video, terminal);
      decoder.damage().forEach(damage -> terminal.warn(name + ": " + damage.message()));
      terminal.info(
          Values.format(
              "%s: %s of %dx%d, %s",
              output.equals(Outputs.STANDARD) ? Terminal.OUTPUT_NAME : output,
              Values.showFrames(frames),
              decoder.format().width(),
              decoder.format().height(),
              Values.showSpeed(frames, start)));
      return decoder.damage().isEmpty() ? SUCCESS : DAMAGED;
    }
  }

  private static long pixels(String text) {
    return text.matches("\\d+")
        ? Values.whole(text)
        : (long) Values.size(text).width() * Values.size(text).height();
  }

  private static long decode(Decoder decoder, long most, VideoOutput video, Terminal terminal) {
    Iterator<DecodedFrame> decoded = decoder.iterator();
    long frames = 0;
    try (var progress = terminal.progress("decode", "frames", OptionalLong.empty())) {
      while (frames < most && decoded.hasNext()) {
        video.write(decoded.next().picture());
        progress.update(++frames, "");
      }
      video.finish(frames < most ? decoder.endTime() : Duration.ZERO);
    }
    return frames;
  }
}
