package io.sluice.cli;

import java.util.List;
import org.apache.commons.cli.Option;
import org.apache.commons.cli.Options;

/**
 * What {@code --help} says about a command, besides its options.
 *
 * @param usage the call's shape, starting with {@code sluice}
 * @param description a paragraph or two
 * @param examples whole command lines
 */
record Help(String usage, String description, List<String> examples) {
  private static final int WIDTH = 80;
  private static final int OPTION_WIDTH = 24;

  String render(Options options) {
    var text = new StringBuilder(wrap("Usage:", 7, usage)).append('\n');
    description.lines().forEach(line -> text.append(wrap("", 0, line)));
    text.append("\nOptions:\n");
    for (var option : options.getOptions()) {
      text.append(wrap(spelling(option), OPTION_WIDTH, option.getDescription()));
    }
    if (!examples.isEmpty()) {
      text.append("\nExamples:\n");
      examples.forEach(example -> text.append("  ").append(example).append('\n'));
    }
    return text.toString();
  }

  private static String spelling(Option option) {
    var letter = option.getOpt() == null ? "" : "-" + option.getOpt();
    var word = option.getLongOpt() == null ? "" : "--" + option.getLongOpt();
    var value = option.hasArg() ? " " + (option.hasArgName() ? option.getArgName() : "VALUE") : "";
    return "  " + letter + (letter.isEmpty() || word.isEmpty() ? "" : ", ") + word + value;
  }

  /** Returns a label, and beside it a text that is wrapped in a column. */
  static String wrap(String label, int column, String text) {
    var lines = new StringBuilder();
    var line = new StringBuilder(label);
    if (!label.isEmpty() && label.length() >= column) {
      lines.append(label).append('\n');
      line.setLength(0);
    }
    line.repeat(' ', column - line.length());
    for (var word : text.split(" ", -1)) {
      if (line.length() > column && line.length() + word.length() > WIDTH) {
        lines.append(line.toString().stripTrailing()).append('\n');
        line = new StringBuilder(" ".repeat(column));
      }
      line.append(word).append(' ');
    }
    return lines + line.toString().stripTrailing() + "\n";
  }
}
