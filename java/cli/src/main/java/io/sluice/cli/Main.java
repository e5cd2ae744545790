package io.sluice.cli;

import io.sluice.SluiceException;
import io.sluice.codec.lite.LiteProvider;
import io.sluice.io.Placing;
import io.sluice.tensor.Shim;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** Finds the subcommand, runs it, and turns whatever goes wrong into one line and a status. */
public final class Main {
  private static final Set<String> HELP = Set.of("help", "--help", "-h");

  private Main() {}

  /** Runs the command line, and exits with its status. */
  public static void main(String[] args) {
    var terminal = Terminal.ofThisProcess();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(terminal), "sluice-stop"));
    System.exit(run(List.of(args), terminal));
  }

  /** Ctrl-C ends ffmpeg too. The failures that this causes are not news to the user. */
  private static void stop(Terminal terminal) {
    terminal.stop();
    ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
    if (Shim.hasLoadedTorch()) {
      Teardown.skip();
    }
  }

  static int run(List<String> words, Terminal terminal) {
    try {
      return Placing.within(() -> dispatch(words, terminal));
    } catch (UsageException | IllegalArgumentException e) {
      terminal.error(Objects.requireNonNullElse(e.getMessage(), e.toString()), e);
      return Command.WRONG_CALL;
    } catch (SluiceException | UncheckedIOException e) {
      terminal.error(Objects.requireNonNullElse(e.getMessage(), e.toString()), e);
    } catch (OutOfMemoryError e) {
      terminal.error(
          "out of memory (" + e.getMessage() + "); SLUICE_JAVA_OPTS=-Xmx4g gives Java more", e);
    } catch (RuntimeException | LinkageError e) {
      terminal.error("a bug in Sluice: " + e + "; SLUICE_DEBUG=1 shows where", e);
    }
    return Command.FAILURE;
  }

  private static int dispatch(List<String> words, Terminal terminal) {
    if (words.isEmpty()) {
      terminal.info(overview(Commands.ALL).stripTrailing());
      return Command.WRONG_CALL;
    }
    if (words.getFirst().equals("--version")) {
      printVersion(terminal);
      return Command.SUCCESS;
    }
    boolean help = HELP.contains(words.getFirst());
    var call = help ? words.subList(1, words.size()) : words;
    for (var entry : Commands.ALL) {
      int length = entry.words().size();
      if (call.size() >= length && call.subList(0, length).equals(entry.words())) {
        return run(entry, help ? List.of("--help") : call.subList(length, call.size()), terminal);
      }
    }
    var group =
        Commands.ALL.stream()
            .filter(entry -> call.isEmpty() || entry.words().getFirst().equals(call.getFirst()))
            .toList();
    if (group.isEmpty()) {
      throw new UsageException(
          "there is no command '" + call.getFirst() + "'; 'sluice --help' lists them");
    }
    if (!help && !HELP.contains(call.getLast())) {
      var members = group.stream().map(entry -> entry.words().getLast()).toList();
      throw new UsageException(
          call.getFirst() + " must be followed by one of " + String.join(", ", members));
    }
    terminal.print(overview(group).stripTrailing());
    return Command.SUCCESS;
  }

  private static int run(Commands.Entry entry, List<String> words, Terminal terminal) {
    var command = entry.factory().get();
    var options = command.options();
    if (options.hasLongOption("weights") && !entry.name().equals("train codec")) {
      options.addOption(Plugins.option());
    }
    options.addOption(Flags.quiet()).addOption(Flags.help());
    if (words.stream().takeWhile(w -> !w.equals("--")).anyMatch(w -> w.matches("-h|--help"))) {
      terminal.print(command.help().render(options).stripTrailing());
      return Command.SUCCESS;
    }
    var args = Arguments.parse(entry.name(), options, words, terminal::warn);
    terminal.setQuiet(args.has("quiet"));
    if (!entry.name().equals("train codec")) {
      Flags.noteSmallModel(args, terminal);
    }
    return Plugins.with(args, () -> command.run(args, terminal));
  }

  private static String overview(List<Commands.Entry> entries) {
    var text =
        new StringBuilder(
            """
            Usage: sluice COMMAND [OPTIONS]

            Sluice encodes video with a neural codec, at the bitrate that you ask for.

            Commands:
            """);
    text.append(
        Help.columns(
            entries.stream().map(entry -> List.of(entry.name(), entry.summary())).toList()));
    return text
        + """

        'sluice COMMAND --help' lists a command's options, and 'sluice --version' what
        is installed. Exit status: 0 success, 1 bad input or a failure, 2 a wrong call,
        3 a damaged stream.
        """;
  }

  private static void printVersion(Terminal terminal) {
    terminal.print("sluice " + Shim.sluiceVersion());
    terminal.print("Java " + Runtime.version());
    terminal.print("LibTorch " + Shim.libTorchVersion() + " (" + Shim.libTorchCapability() + ")");
    var devices = "cpu";
    try {
      Shim.checkDevice("cuda");
      devices += ", cuda";
    } catch (SluiceException _) {
      // Asking for --device cuda gives the reason.
    }
    terminal.print("devices: " + devices);
    terminal.print("lite's kernels: " + LiteProvider.kernelPath());
  }
}
