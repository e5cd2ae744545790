package io.sluice.cli;

import io.sluice.PacketInfo;
import io.sluice.StreamInfo;
import io.sluice.cli.report.Json;
import io.sluice.cli.report.StreamReport;
import io.sluice.matroska.Contents;
import io.sluice.matroska.Track;
import io.sluice.video.FrameClock;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.apache.commons.cli.Options;

/** {@code sluice info}. */
final class InfoCommand implements Command {
  @Override
  public Help help() {
    return new Help(
        "sluice info IN [--json | --packets]",
        "Describes a stream and checks its packets, with no need of its codec or weights; - is"
            + " standard input. The exit status is 3 if it is damaged.",
        List.of("sluice info clip.sluice", "sluice info clip.sluice --packets > packets.csv"));
  }

  @Override
  public Options options() {
    return Flags.of(
        Flags.toggle("json", "describe it as JSON"),
        Flags.toggle("packets", "list every packet as CSV instead"));
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    var input = args.operand("IN");
    boolean piped = input.equals(Outputs.STANDARD);
    var name = piped ? Terminal.INPUT_NAME : input;
    Consumer<PacketInfo> listener = args.has("packets") ? new PacketRows(terminal) : _ -> {};

    if (args.has("json") && args.has("packets")) {
      throw new UsageException("give --json or --packets, not both");
    }
    StreamInfo info =
        piped
            ? StreamInfo.read(terminal.input(), name, listener)
            : StreamInfo.read(Path.of(input), listener);
    if (!args.has("packets")) {
      terminal.print(
          args.has("json")
              ? Json.text(StreamReport.of(info))
              : describe(info) + info.matroska().map(InfoCommand::describe).orElse(""));
    }
    info.damage().forEach(damage -> terminal.warn(name + ": " + damage.message()));
    return info.damage().isEmpty() ? SUCCESS : DAMAGED;
  }

  private static String describe(StreamInfo info) {
    var format = info.format();
    return Values.format(
        """
        container     version %d
        codec         %s, model %016x
        size          %dx%d, pixel aspect %d:%d
        frame rate    %s
        samples       %d-bit 4:2:0, %s range, matrix %s, chroma sited %s
        display       %s
        frames        %d (%d intra)%s
        duration      %.3f s
        bytes         %d
        bitrate       %s, %.4f bits per pixel\
        """,
        info.version(),
        info.codec(),
        info.modelHash(),
        format.width(),
        format.height(),
        format.pixelAspect().numerator(),
        format.pixelAspect().denominator(),
        format.frameRate(),
        format.depth(),
        words(format.range()),
        format.matrix(),
        words(format.siting()),
        format.tags(),
        info.frames(),
        info.intraFrames(),
        info.firstFrame() == 0 ? "" : ", from frame " + info.firstFrame(),
        info.seconds(),
        info.bytes(),
        Values.showBitrate(info.bitrate()),
        info.bitrate() / format.frameRate().value() / format.pixels());
  }

  private static String describe(Contents contents) {
    var lines = new StringBuilder("\nwrapped in    Matroska");
    contents
        .tracks()
        .forEach(
            track ->
                lines
                    .append(track.type() == Track.AUDIO ? "\naudio         " : "\nsubtitles     ")
                    .append(track.codec())
                    .append(", language ")
                    .append(track.language()));
    return lines
        + (contents.chapters().isEmpty() ? "" : "\nchapters      " + contents.chapters().size());
  }

  private static String words(Enum<?> value) {
    return Values.lower(value.name()).replace('_', ' ');
  }

  /** Prints the header with the first row, so that a foreign file prints nothing. */
  private static final class PacketRows implements Consumer<PacketInfo> {
    private final Terminal terminal;
    private boolean started;

    PacketRows(Terminal terminal) {
      this.terminal = terminal;
    }

    @Override
    public void accept(PacketInfo packet) {
      if (!started) {
        started = true;
        terminal.print("frame,type,bytes,lambda,scale,offset,repeated,seconds");
      }
      terminal.print(
          Values.format(
              "%d,%s,%d,%.1f,%.2f,%d,%b,%.3f",
              packet.index(),
              packet.type().letter(),
              packet.bytes(),
              packet.action().lambda(),
              packet.action().scale(),
              packet.offset(),
              packet.repeated(),
              (double) FrameClock.micros(packet.time()) / 1e6));
    }
  }
}
