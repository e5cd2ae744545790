package io.sluice.cli.report;

import java.nio.file.Path;
import java.util.Locale;

/** The forms that a report can take. */
public enum ReportFormat {
  CSV,
  JSON,
  HTML;

  /**
   * Tells the form from a file's extension.
   *
   * @throws IllegalArgumentException if it is none of them
   */
  public static ReportFormat of(Path file) {
    String name = file.toString().toUpperCase(Locale.ROOT);
    for (var format : values()) {
      if (name.endsWith("." + format.name())) {
        return format;
      }
    }
    throw new IllegalArgumentException(file + ": a report's name must end in .csv, .json or .html");
  }
}
