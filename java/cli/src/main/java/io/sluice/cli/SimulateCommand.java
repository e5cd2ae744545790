package io.sluice.cli;

import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.SluiceException;
import io.sluice.batch.Encoding;
import io.sluice.cli.report.ReportFormat;
import io.sluice.cli.report.SimulationReport;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.control.ControllerProvider;
import io.sluice.plugin.Providers;
import io.sluice.simulation.Network;
import io.sluice.simulation.Simulation;
import io.sluice.simulation.SimulationResult;
import io.sluice.trace.BandwidthTrace;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.apache.commons.cli.Options;

/** {@code sluice simulate}: live calls over recorded networks, in simulated time. */
final class SimulateCommand implements Command {
  @Override
  public Help help() {
    return new Help(
        "sluice simulate IN --trace FILE [OPTIONS]",
        "Plays a call over RTP through a bottleneck with its queue, delay and loss, in simulated"
            + " time. The encoder's target comes from the receiver's feedback alone. It prints"
            + " link use, queueing delay, frozen frames and the PSNR of what the viewer sees.",
        List.of(
            "sluice simulate clip.y4m --trace bus.txt --report call.html",
            "sluice simulate clip.y4m --trace bus.txt --mean 300k --duration 30 --controller all"));
  }

  @Override
  public Options options() {
    return Flags.of(
            Flags.value("trace", "FILE", "the link's bandwidth: seconds and Mbit/s; repeatable"),
            Flags.value("mean", "RATE", "scale each trace to this mean bitrate, such as 300k"),
            Flags.value("duration", "SECONDS", "loop or cut the video to this length"),
            Flags.value("delay", "MS", "the delay each way (default 25)"),
            Flags.value("loss", "PERCENT", "the datagrams lost at random (default 0)"),
            Flags.value("queue", "MS", "the queue's capacity at the trace's mean (default 1000)"),
            Flags.value("playout", "MS", "from capture to the screen (default 400)"),
            Flags.value(
                "buffer", "MS", "a hard buffer that follows the estimate (default 250; 0: none)"),
            Flags.value("maxrate", "RATE", "the rate at which a fixed hard buffer fills"),
            Flags.value("bufsize", "BITS", "that buffer's size"),
            Flags.value("senders", "N", "calls that share the link, from 1 to 16 (default 1)"),
            Flags.toggle("oracle", "the upper bound: tell the sender the link's true rate"),
            Flags.value("seed", "N", "fixes which datagrams are lost (default 0)"),
            Flags.value(
                "controller", "NAMES", "one (default agent), a list as in agent,pid, or all"),
            Flags.value("report", "FILE", "plots (.html) or each frame (.csv, .json); repeatable"),
            Flags.overwrite(),
            Flags.gop(),
            Flags.preset(),
            Flags.value(
                "policy",
                "FILE",
                "the agent's weights, or without it those of the controller named"),
            Flags.codec(),
            Flags.weights(),
            Flags.threads(),
            Flags.device())
        .addOptions(Flags.video());
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    String name = args.operand("IN");
    args.required("trace");
    Flags.preset(args);
    if (args.integer("senders", 1, 16).orElse(1) > 1 && args.has("oracle")) {
      throw new UsageException("the oracle has the link to itself; give --oracle or --senders");
    }
    List<String> controllers = controllers(args);
    List<Path> reports = reports(args, terminal);
    List<Path> traces = args.paths("trace");
    Optional<Double> mean = args.bits("mean");
    List<Simulation> simulations =
        traces.stream().map(file -> simulation(args, file, mean)).toList();
    var report = new SimulationReport(name);
    try (var input = new VideoInput(name, Flags.video(args), terminal);
        var model =
            CodecProvider.named(Flags.codec(args))
                .load(args.paths("weights"), Flags.device(args))) {
      int calls = traces.size() * controllers.size();
      boolean rereads = calls > 1 || args.has("duration");
      if (rereads && (input.isLive() || name.equals(Outputs.STANDARD))) {
        throw new UsageException(
            "--duration, and several traces or controllers, need a named file");
      }
      try (var runner = new Runner(args, terminal, model, input.reader(), calls)) {
        for (int i = 0; i < traces.size(); i++) {
          for (String controller : controllers) {
            List<SimulationResult> results =
                rereads
                    ? runner.playFile(simulations.get(i), controller, Path.of(name))
                    : runner.play(simulations.get(i), controller, input.reader());
            for (int sender = 0; sender < results.size(); sender++) {
              String label = results.size() == 1 ? controller : controller + " " + (sender + 1);
              report.add(String.valueOf(traces.get(i).getFileName()), label, results.get(sender));
            }
          }
        }
      }
    }
    report.text().lines().forEach(terminal::print);
    reports.forEach(report::write);
    return SUCCESS;
  }

  private static List<String> controllers(Arguments args) {
    var names = new ArrayList<String>();
    args.list("controller", SimulateCommand::named).forEach(names::addAll);
    return names.isEmpty() ? List.of("agent") : names.stream().distinct().toList();
  }

  private static List<String> named(String name) {
    if (!name.equals("all")) {
      return List.of(Flags.installed(name, ControllerProvider::named));
    }
    // Without fixed, which follows no target.

    return Providers.of(ControllerProvider.class).stream()
        .map(ControllerProvider::name)
        .filter(found -> !found.equals("fixed"))
        .sorted()
        .toList();
  }

  private static List<Path> reports(Arguments args, Terminal terminal) {
    var outputs = new Outputs(args, terminal);
    List<Path> files = args.texts("report").stream().map(outputs::file).toList();
    files.forEach(ReportFormat::of);
    return files;
  }

  private static Simulation simulation(Arguments args, Path file, Optional<Double> mean) {
    if (args.has("maxrate") != args.has("bufsize") || (args.has("maxrate") && args.has("buffer"))) {
      throw new UsageException("give either --buffer, or --maxrate together with --bufsize");
    }
    BandwidthTrace trace = BandwidthTrace.read(file);
    if (trace.meanBitsPerSecond() == 0) {
      throw new SluiceException(file + ": the bandwidth is 0 up to the last row");
    }
    var network =
        new Network(
            trace.scaled(mean.orElse(trace.meanBitsPerSecond()) / trace.meanBitsPerSecond()),
            args.number("delay", 0, 10_000).orElse(25.0) / 1000,
            args.number("loss", 0, 100).orElse(0.0) / 100,
            args.number("queue", 1, 600_000).orElse(1000.0) / 1000,
            args.whole("seed", 0, Long.MAX_VALUE).orElse(0L));
    return new Simulation(
        network,
        args.number("playout", 1, 10_000).orElse(400.0) / 1000,
        args.number("buffer", 0, 60_000).orElse(args.has("maxrate") ? 0.0 : 250.0) / 1000);
  }

  /** Plays one call after another with one model, and shows how far they have come. */
  private static final class Runner implements AutoCloseable {
    private final Arguments args;
    private final Terminal terminal;
    private final CodecModel model;
    private final VideoFormat format;
    private final Optional<Long> loopedFrames;
    private final Progress progress;
    private long played;

    Runner(Arguments args, Terminal terminal, CodecModel model, VideoReader video, int calls) {
      this.args = args;
      this.terminal = terminal;
      this.model = model;
      format = video.format();
      loopedFrames =
          args.number("duration", 0.001, 86_400)
              .map(seconds -> Math.max(Math.round(seconds * format.frameRate().value()), 1));
      OptionalLong each = loopedFrames.map(OptionalLong::of).orElse(video.frameCount());
      progress =
          terminal.progress("simulate", "frames", each.stream().map(n -> n * calls).findFirst());
    }

    List<SimulationResult> playFile(Simulation simulation, String controller, Path file) {
      if (loopedFrames.isPresent()) {
        try (var video = new LoopedVideo(file, Flags.video(args), loopedFrames.get())) {
          return play(simulation, controller, video);
        }
      }
      try (var video = VideoReader.open(file, Flags.video(args))) {
        return play(simulation, controller, video);
      }
    }

    List<SimulationResult> play(Simulation simulation, String controller, Iterable<Frame> video) {
      EncoderBuilder sender =
          Encoding.withGop(Encoder.builder(format), Flags.gop(args))
              .model(model)
              .controller(controller)
              .threads(Flags.threads(args))
              .device(Flags.device(args))
              .onWarning(message -> terminal.warn(controller + ": " + message));
      Flags.preset(args).ifPresent(sender::preset);
      if (controller.equals("agent") || !controllers(args).contains("agent")) {
        args.path("policy").ifPresent(sender::policy);
      }
      args.bits("maxrate")
          .ifPresent(rate -> sender.buffer(rate, args.bits("bufsize").orElseThrow()));
      var receiver = Decoder.builder().model(model).threads(Flags.threads(args));
      return args.has("oracle")
          ? List.of(simulation.runOracle(sender, receiver, counted(video, controller)))
          : simulation.runShared(
              sender,
              receiver,
              counted(video, controller),
              args.integer("senders", 1, 16).orElse(1));
    }

    private Iterable<Frame> counted(Iterable<Frame> video, String remark) {
      return () -> {
        Iterator<Frame> frames = video.iterator();
        return new Iterator<>() {
          @Override
          public boolean hasNext() {
            return frames.hasNext();
          }

          @Override
          public Frame next() {
            progress.update(++played, remark);
            return frames.next();
          }
        };
      };
    }

    @Override
    public void close() {
      progress.close();
    }
  }
}
