package io.sluice.cli;

import io.sluice.SluiceException;
import io.sluice.io.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.cli.Options;

/** {@code sluice play}. */
final class PlayCommand implements Command {
  @Override
  public Help help() {
    return new Help(
        "sluice play IN [OPTIONS]",
        "Plays a stream in a browser. It serves the player and that one file to this machine alone, prints the address, and runs until Ctrl-C.",
        List.of("sluice play clip.mkv", "sluice play clip.mkv --port 8080 --no-browser"));
  }

  @Override
  public Options options() {
    return Flags.of(
        Flags.value("port", "N", "the port, up to 65535 (default 0: any that is free)"),
        Flags.toggle("no-browser", "only print the address"),
        Flags.weights());
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    Path video = regularFile(Path.of(args.operand("IN")));
    Optional<Path> weights =
        args.paths("weights").stream().findFirst().map(PlayCommand::regularFile);
    Path player = Path.of(System.getProperty("sluice.player", "web/dist"));
    if (!Files.exists(player.resolve(PlayerServer.SCRIPT))) {
      throw new SluiceException(
          "this Sluice was built without the player; docs/web.md says what that takes");
    }
    try (var server =
        new PlayerServer(player, video, weights, args.integer("port", 0, 65_535).orElse(0))) {
      terminal.print(server.address());
      terminal.info("Ctrl-C stops it.");
      if (!args.has("no-browser")) {
        openBrowser(server.address(), terminal);
      }
      Thread.currentThread().join();
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
    return SUCCESS;
  }

  private static Path regularFile(Path file) {
    try {
      if (!Files.readAttributes(file, BasicFileAttributes.class).isRegularFile()) {
        throw new SluiceException(
            file + ": only a file can be played, as the browser reads it in any order");
      }
      Files.newInputStream(file).close();
      return file;
    } catch (IOException e) {
      throw Failures.reading(file, e);
    }
  }

  private static void openBrowser(String address, Terminal terminal) {
    if (Stream.of("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
        .anyMatch(name -> System.getenv(name) != null)) {
      try {
        // In a session of its own, a browser outlives this command.
        new ProcessBuilder("setsid", "--fork", "xdg-open", address)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
      } catch (IOException e) {
        terminal.warn("cannot open a browser, so open the address yourself: " + e.getMessage());
      }
    }
  }
}
