package io.sluice.cli;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;
import org.apache.commons.cli.Options;

/** {@code sluice decode}. */
final class DecodeCommand implements Command {
  @Override
  public Help help() {
    return new Help(
        "sluice decode IN -o OUT [OPTIONS]",
        "Decodes a stream; - is standard input. Damaged frames are concealed and named, and the"
            + " exit status is then 3.",
        List.of(
            "sluice decode clip.sluice -o clip.y4m",
            "sluice decode clip.sluice -o frames/",
            "sluice decode clip.sluice -o - | ffplay -"));
  }

  @Override
  public Options options() {
    return Flags.of(
        Flags.output(
            "a .y4m or .yuv file, a folder/ or a pattern such as %04d.png for PNG frames, any"
                + " container that ffmpeg writes, or - for Y4M on standard output"),
        Flags.overwrite(),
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
    boolean piped = input.equals(Outputs.STANDARD);
    var name = piped ? Terminal.INPUT_NAME : input;

    try (var video = new VideoOutput(output, new Outputs(args, terminal), terminal);
        var decoder = piped ? builder.open(terminal.input(), name) : builder.open(Path.of(input))) {
      video.open(decoder.format(), decoder.tags());
      long start = System.nanoTime();
      long frames = decode(decoder, video, terminal);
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

  private static long decode(Decoder decoder, VideoOutput video, Terminal terminal) {
    long frames = 0;
    try (var progress = terminal.progress("decode", "frames", OptionalLong.empty())) {
      for (DecodedFrame frame : decoder) {
        video.write(frame.picture());
        progress.update(++frames, "");
      }
      video.finish();
    }
    return frames;
  }
}
