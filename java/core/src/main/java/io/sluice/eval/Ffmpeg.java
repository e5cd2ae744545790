package io.sluice.eval;

import io.sluice.SluiceException;
import io.sluice.io.Cleanup;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** Runs ffmpeg to its end, on files whose names Sluice chose. */
final class Ffmpeg {
  private Ffmpeg() {}

  static boolean hasEncoder(String name, String option) {
    try {
      return run(List.of("-h", "encoder=" + name)).contains("-" + option + " ");
    } catch (SluiceException _) {
      return false;
    }
  }

  /** Returns what it printed. */
  static String run(List<String> arguments) {
    var command = new ArrayList<>(List.of("ffmpeg", "-v", "error", "-nostdin"));
    command.addAll(arguments);
    try {
      var builder = new ProcessBuilder(command).redirectErrorStream(true);
      // SVT-AV1 keeps a log of its own, and 1 leaves only the errors in it.
      builder.environment().put("SVT_LOG", "1");
      Process process = builder.start();
      var cleanup = new Cleanup(process::destroyForcibly);
      try (var output = process.getInputStream()) {
        String text = new String(output.readAllBytes(), StandardCharsets.UTF_8);
        if (process.onExit().join().exitValue() != 0) {
          throw new SluiceException(
              "ffmpeg failed: " + text.lines().findFirst().orElse("no reason"));
        }
        return text;
      } finally {
        cleanup.run();
      }
    } catch (IOException e) {
      throw new SluiceException("cannot run ffmpeg: " + e.getMessage(), e);
    }
  }
}
