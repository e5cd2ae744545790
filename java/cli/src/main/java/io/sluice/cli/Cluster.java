package io.sluice.cli;

import io.sluice.batch.Workers;
import org.apache.commons.cli.Option;

/** The {@code --master} option, which moves a command's work to Spark. */
final class Cluster {
  private Cluster() {}

  static Option master() {
    return Flags.value("master", "URL", "run on Spark, such as local[4] or spark://host:7077");
  }

  static Workers workers(Arguments args, long taskBytes) {
    Workers workers =
        args.text("master")
            .map(master -> Workers.at(master, taskBytes))
            .orElseGet(Workers::inProcess);
    args.paths("plugin").forEach(workers::add);
    return workers;
  }

  /** Spark gives a task one core unless told otherwise, and fills the others with more tasks. */
  static int threads(Arguments args) {
    return args.has("master") && !args.has("threads") ? 1 : Flags.threads(args);
  }
}
