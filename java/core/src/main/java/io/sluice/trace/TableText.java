package io.sluice.trace;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Splits a table into cells, however an editor or a spreadsheet saved it. */
final class TableText {
  // A spreadsheet's error, such as #N/A or #DIV/0!, is a cell and not a comment.
  private static final String HASH = "#(?!N/A|NAME\\?|[A-Z/0]{3,6}!)";
  private static final Pattern COMMENT =
      Pattern.compile("^\\s*(?:[\"']?(?:" + HASH + "|%|//)|```).*|(?:" + HASH + "|//).*");
  private static final Pattern INVISIBLE = Pattern.compile("[\\x{feff}\\x{200b}\\x1a]");
  private static final Pattern SPACE = Pattern.compile("\\p{Zs}");
  private static final Pattern QUOTED = Pattern.compile("\"[^\"]*\"");

  private TableText() {}

  /** Returns a line's cells, without quotes, comments, or the empty ones at its end. */
  static List<String> cells(String line) {
    var plain = SPACE.matcher(INVISIBLE.matcher(line).replaceAll("")).replaceAll(" ");
    var text = COMMENT.matcher(plain).replaceFirst("").strip();
    char separator = separator(QUOTED.matcher(text).replaceAll("x"));
    var format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(separator)
            .setIgnoreSurroundingSpaces(separator != ' ')
            .setTrailingData(true)
            .setLenientEof(true)
            .get();
    var cells = new ArrayList<String>();
    try (var parser = CSVParser.parse(text, format)) {
      parser.stream()
          .flatMap(CSVRecord::stream)
          .forEach(cell -> cells.add(cell.strip().replaceAll("^'|'$", "")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    if (separator == ' ') {
      // "0,5, 1,25": the comma that touches the gap is a separator too.
      cells.replaceAll(cell -> cell.replaceFirst(",$", ""));
      cells.removeIf(String::isEmpty);
    }
    while (!cells.isEmpty() && cells.getLast().isEmpty()) {
      cells.removeLast();
    }
    return cells;
  }

  /** A comma may be a decimal mark, so it separates cells only when nothing else does. */
  private static char separator(String line) {
    for (char mark : new char[] {';', '|', '\t'}) {
      if (line.indexOf(mark) >= 0) {
        return mark;
      }
    }
    boolean spaced = line.replaceAll(" ++,", ",").replaceAll(", ++", ",").contains(" ");
    boolean commaDecimals = line.contains(", ") && line.matches(".*\\d,\\d.*");
    return spaced || commaDecimals ? ' ' : ',';
  }
}
