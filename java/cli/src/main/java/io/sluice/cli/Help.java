package io.sluice.cli;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.apache.commons.cli.Option;
import org.apache.commons.cli.Options;
import org.apache.commons.cli.help.TableDefinition;
import org.apache.commons.cli.help.TextHelpAppendable;
import org.apache.commons.cli.help.TextStyle;

/**
 * What {@code --help} says about a command, besides its options.
 *
 * @param usage the call's shape, starting with {@code sluice}
 * @param description a paragraph or two
 * @param examples whole command lines
 */
record Help(String usage, String description, List<String> examples) {
  private static final int WIDTH = 80;

  String render(Options options) {
    var text = new StringBuilder(laidOut(out -> out.appendParagraph("Usage: " + usage)));
    description
        .lines()
        .filter(line -> !line.isBlank())
        .forEach(line -> text.append('\n').append(laidOut(out -> out.appendParagraph(line))));
    text.append("\nOptions:\n");
    text.append(
        columns(
            options.getOptions().stream()
                .map(o -> List.of(spelling(o), o.getDescription()))
                .toList()));
    if (!examples.isEmpty()) {
      text.append("\nExamples:\n");
      examples.forEach(example -> text.append("  ").append(example).append('\n'));
    }
    return text.toString();
  }

  /** Returns pairs of a label and a text, with the texts wrapped in one column. */
  static String columns(List<List<String>> rows) {
    var styles =
        List.of(
            TextStyle.builder().setScalable(false).get(), TextStyle.builder().setLeftPad(2).get());
    var indented = rows.stream().map(row -> List.of("  " + row.getFirst(), row.getLast())).toList();
    return laidOut(
        out -> out.appendTable(TableDefinition.from("", styles, List.of("", ""), indented)));
  }

  private static String spelling(Option option) {
    return (option.getOpt() == null ? "" : "-" + option.getOpt() + ", ")
        + "--"
        + option.getLongOpt()
        + (option.hasArg() ? " " + option.getArgName() : "");
  }

  private interface Block {
    void appendTo(TextHelpAppendable out) throws IOException;
  }

  /** Has Commons CLI lay out a block, and drops the blanks that it pads with. */
  private static String laidOut(Block block) {
    var text = new StringBuilder();
    var out = new TextHelpAppendable(text);
    out.setMaxWidth(WIDTH);
    out.setLeftPad(0);
    out.setIndent(0);
    try {
      block.appendTo(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString().replaceAll("(?m) +$", "").replaceAll("(?m)^\n", "");
  }
}
