package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.TreeSet;
import org.apache.commons.cli.Option;
import org.junit.jupiter.api.Test;

/**
 * Holds the command line to the options in {@code java/cli/options.txt}. Additions pass. To record
 * them at a release, run this with {@code -Dsluice.api.record=true}, which never drops a line.
 */
class OptionCompatibilityTest {
  @Test
  void everyRecordedOptionIsStillTaken() throws IOException {
    Path file = Path.of(System.getProperty("sluice.root"), "java/cli/options.txt");
    var current = new TreeSet<String>();
    for (var entry : Commands.ALL) {
      for (Option option : entry.factory().get().options().getOptions()) {
        String value = option.hasArg() ? " VALUE" : "";
        current.add(entry.name() + " --" + option.getLongOpt() + value);
        if (option.getOpt() != null) {
          current.add(entry.name() + " -" + option.getOpt() + value);
        }
      }
    }
    assertThat(current).containsAll(Files.readAllLines(file));
    if (Boolean.getBoolean("sluice.api.record")) {
      Files.write(file, current);
    }
  }
}
