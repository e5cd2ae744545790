package io.sluice.cli;

import io.sluice.SluiceException;
import io.sluice.batch.CodecSetup;
import io.sluice.batch.Source;
import io.sluice.batch.Workers;
import io.sluice.cli.report.EvalReport;
import io.sluice.cli.report.EvalTables;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.Preset;
import io.sluice.control.ControllerProvider;
import io.sluice.eval.Curve;
import io.sluice.eval.Evaluation;
import io.sluice.eval.Plan;
import io.sluice.video.files.Clips;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.cli.Options;

/** {@code sluice eval}: the paper's protocol, as a table, files and a page of plots. */
final class EvalCommand implements Command {
  @Override
  public Help help() {
    return new Help(
        "sluice eval CLIPS... [OPTIONS]",
        """
        Codes each clip at four fixed values of lambda, gives those sizes to each controller as \
        targets, and reports rate error and BD-rate, with x264, x265 and SVT-AV1 beside them. A \
        folder stands for the videos in it. Finished runs are kept, so the same command resumes.\
        """,
        List.of(
            "sluice eval clips/ --frames 96 --controller agent,cascade,r-lambda --gop 32,100",
            "sluice eval clips/ --controller agent,agent=mine.policy --no-peers",
            "sluice eval clips/ --master spark://host:7077"));
  }

  @Override
  public Options options() {
    return Flags.of(
            Flags.output("the folder for results and finished runs (default sluice-eval)"),
            Flags.value("codec", "LIST", "the codecs to compare (default lite)"),
            Flags.value("weights", "FILE", "a codec's weights; CODEC=FILE with several codecs"),
            Flags.value(
                "controller",
                "LIST",
                "the controllers to compare (default agent,cascade,r-lambda); NAME=FILE gives one a"
                    + " policy"),
            Flags.value("policy", "FILE", "the agent's policy, in place of the one that ships"),
            Flags.value("preset", "LIST", "of fast, medium (default) and slow, those to compare"),
            Flags.value("gop", "LIST", "the distances between intra frames (default 32)"),
            Flags.value("lambda", "LIST", "of the fixed runs (default 256,512,1024,2048)"),
            Flags.lookahead("0, as in the paper"),
            Flags.toggle(
                "upstream",
                "test as DCVC's authors do: one lambda for intra and predicted frames, their conversion to RGB, and PSNR in RGB where a codec sees that"),
            Flags.toggle("no-peers", "leave out x264, x265 and SVT-AV1"))
        .addOptions(Flags.video())
        .addOptions(Flags.of(Flags.threads(), Flags.device(), Cluster.master()));
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    Path folder = args.path("output").orElse(Path.of("sluice-eval"));
    var evaluation =
        new Evaluation(plan(args), Plugins.cacheIn(folder.resolve("cache"), args), terminal::info);
    List<Curve> curves;
    try (Workers workers = Cluster.workers(args, evaluation.memoryBytes());
        var progress = terminal.progress("eval", "runs", OptionalLong.of(evaluation.runs()))) {
      var done = new AtomicLong();
      curves = evaluation.run(workers, () -> progress.update(done.incrementAndGet(), ""));
    }
    var tables = new EvalTables(curves);
    terminal.print(tables.byClip().text());
    terminal.print(tables.byFolder().text().stripTrailing());
    EvalReport.write(curves, evaluation::compare, folder);
    terminal.info("wrote " + folder.resolve("report.html") + ", with CSV and JSON beside it");
    return SUCCESS;
  }

  private static Plan plan(Arguments args) {
    List<Integer> gops = orElse(args.list("gop", EvalCommand::gop), List.of(32));
    List<Double> lambdas = args.list("lambda", Values::number);
    List<CodecSetup> codecs = codecs(args);
    List<Plan.Controller> controllers = controllers(args);
    var reading = Flags.video(args);
    var clips = Clips.find(args.operandPaths("CLIPS")).stream().map(c -> Source.of(c, reading));
    return new Plan(
        clips.toList(),
        codecs,
        controllers,
        gops,
        lambdas,
        !args.has("no-peers"),
        args.has("upstream"));
  }

  private static List<CodecSetup> codecs(Arguments args) {
    var names =
        orElse(args.list("codec", n -> Flags.installed(n, CodecProvider::named)), List.of("lite"));
    for (String file : args.texts("weights")) {
      if (names.size() > 1 && names.stream().noneMatch(name -> file.startsWith(name + "="))) {
        throw new UsageException("with several codecs, write --weights CODEC=" + file);
      }
    }
    var codecs = new ArrayList<CodecSetup>();
    for (String name : names) {
      String prefix = name + "=";
      List<Path> weights =
          args.texts("weights").stream()
              .filter(file -> names.size() == 1 || file.startsWith(prefix))
              .map(
                  file -> Path.of(file.startsWith(prefix) ? file.substring(prefix.length()) : file))
              .toList();
      for (Preset preset :
          orElse(args.list("preset", Flags::presetNamed), List.of(Preset.MEDIUM))) {
        codecs.add(CodecSetup.of(name, weights, Flags.device(args), preset, Cluster.threads(args)));
      }
    }
    return codecs;
  }

  private static List<Plan.Controller> controllers(Arguments args) {
    var labels =
        orElse(args.list("controller", text -> text), List.of("agent", "cascade", "r-lambda"));
    if (args.has("policy") && !labels.contains("agent")) {
      throw new UsageException("--policy is the agent's; for another, use --controller NAME=FILE");
    }
    var controllers = new ArrayList<Plan.Controller>();
    for (String label : labels) {
      String[] parts = label.split("=", 2);
      String policy = label.equals("agent") ? args.text("policy").orElse("") : "";
      policy = parts.length == 2 ? parts[1] : policy;
      if (!policy.isEmpty() && !Files.isRegularFile(Path.of(policy))) {
        throw new SluiceException(policy + ": cannot read: no such file");
      }
      controllers.add(
          new Plan.Controller(
              label,
              Flags.installed(parts[0], ControllerProvider::named),
              policy.isEmpty() ? "" : Path.of(policy).toAbsolutePath().toString(),
              Flags.lookahead(args).orElse(0)));
    }
    return controllers;
  }

  private static int gop(String text) {
    long frames = Values.whole(text);
    if (frames < 1 || frames > Integer.MAX_VALUE) {
      throw new IllegalArgumentException("a GOP cannot be " + text + " frames");
    }
    return (int) frames;
  }

  private static <T> List<T> orElse(List<T> given, List<T> otherwise) {
    return given.isEmpty() ? otherwise : given;
  }
}
