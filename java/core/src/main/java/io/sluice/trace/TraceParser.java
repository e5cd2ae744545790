package io.sluice.trace;

import io.sluice.error.Failure;
import io.sluice.io.Failures;
import io.sluice.trace.BandwidthTrace.Step;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.io.input.XmlStreamReader;

/** Reads one trace file. Where two readings are possible it refuses, and names the line. */
final class TraceParser {
  static final int MAX_BYTES = 16 << 20;

  private static final int MAX_LINE = 4096;
  private static final int MAX_ROWS = 1_000_000;
  private static final double MAX_VALUE = 1e15;
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(?:\\d++(?:[.,]\\d*+)?|[.,]\\d++)(?:[eE][-+]?\\d{1,3})?");
  private static final Pattern GROUPED_WITH_POINT =
      Pattern.compile("\\d{1,3}(?:[, '’]\\d{3}){1,4}\\.\\d++");
  private static final Pattern GROUPED_WITH_COMMA =
      Pattern.compile("\\d{1,3}(?:[. '’]\\d{3}){1,4},\\d++");
  private static final Pattern MAYBE_THOUSANDS = Pattern.compile("[1-9]\\d{0,2},\\d{3}");
  private static final Pattern MEANT_AS_NUMBER =
      Pattern.compile("(?i)[-+]?(?:nan|inf|infinity|null|none|n/?a)|#.*|.*\\d.*");

  private final String name;
  private final List<Step> steps = new ArrayList<>();
  private Columns columns = new Columns(0, 1, 2);
  private int line;
  private double origin;
  private String header = "";
  private int headerLine;
  private int pointLine;
  private int commaLine;
  private boolean commaIsDecimal;

  TraceParser(String name) {
    this.name = name;
  }

  BandwidthTrace parse(byte[] bytes) {
    if (bytes.length > MAX_BYTES) {
      throw Failure.of(name + ": it is past a trace's limit of 16 MiB");
    }
    // This reader follows a byte-order mark, and takes any other text for UTF-8.
    try (var text = new BufferedReader(XmlStreamReader.builder().setByteArray(bytes).get())) {
      text.lines().forEachOrdered(this::readLine);
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
    if (steps.isEmpty()) {
      throw Failure.of(name + ": it has no rows of two numbers (seconds, Mbit/s)");
    }
    if (commaLine > 0 && !commaIsDecimal) {
      throw fault(commaLine, "its comma may mark decimals or thousands; write 1.250 or 1250");
    }
    if (steps.stream().allMatch(step -> step.bitsPerSecond() == 0)) {
      throw Failure.of(name + ": its bitrate is 0 throughout");
    }
    return new BandwidthTrace(steps);
  }

  private void readLine(String text) {
    line++;
    if (text.length() > MAX_LINE) {
      throw fault(line, "it is past the limit of 4,096 characters");
    }
    if (text.indexOf(0) >= 0) {
      throw fault(
          line, "it is not text, or is UTF-16 or 32 with no byte-order mark; save it as UTF-8");
    }
    var cells = TableText.cells(text);
    if (steps.isEmpty() && isPreamble(cells)) {
      if (text.chars().anyMatch(Character::isLetter)) {
        header = text;
        headerLine = line;
      }
    } else if (!cells.isEmpty()) {
      if (steps.isEmpty()) {
        readHeader(cells.size());
      }
      readRow(cells);
    }
  }

  /** Tells a title or a header from a first row, which must not be skipped for having a typo. */
  private boolean isPreamble(List<String> cells) {
    if (Columns.isHeader(header) && String.join("", cells).matches(".*\\d")) {
      return false;
    }
    if (cells.stream().noneMatch(TraceParser::isNumber)) {
      return true;
    }
    if (cells.size() == 2
        && isNumber(cells.getLast())
        && MEANT_AS_NUMBER.matcher(cells.getFirst()).matches()) {
      return false;
    }
    long words = cells.stream().filter(cell -> cell.matches(".*\\p{L}{2}.*")).count();
    return words > (isNumber(cells.getFirst()) ? 1 : 0);
  }

  private void readHeader(int cellsInRow) {
    try {
      columns = Columns.of(header, cellsInRow);
    } catch (IllegalArgumentException e) {
      throw fault(headerLine, String.valueOf(e.getMessage()));
    }
  }

  private void readRow(List<String> cells) {
    if (cells.size() != columns.count()) {
      throw fault(
          line,
          "expected "
              + columns.count()
              + " values (seconds, Mbit/s), found "
              + cells.size()
              + (cells.size() > columns.count()
                  ? "; with decimal commas, separate them by ; or a tab"
                  : ""));
    }
    if (steps.size() == MAX_ROWS) {
      throw fault(line, "it is past the limit of 1,000,000 rows");
    }
    double time = number(cells.get(columns.time()));
    double megabits = number(cells.get(columns.rate()));
    if (megabits < 0) {
      throw fault(line, "the bitrate " + cells.get(columns.rate()) + " is negative");
    }
    if (steps.isEmpty()) {
      origin = time;
    }
    // Adding zero turns -0 into 0.
    double seconds = time - origin + 0.0;
    if (!steps.isEmpty() && seconds < steps.getLast().seconds()) {
      throw fault(
          line, "the time " + cells.get(columns.time()) + " is earlier than the row before it");
    }
    if (!steps.isEmpty() && seconds == steps.getLast().seconds()) {
      // A step drawn by its corners: the later row holds from here.
      steps.removeLast();
    }
    steps.add(new Step(seconds, megabits * 1e6));
  }

  private static boolean isNumber(String cell) {
    return NUMBER.matcher(ungrouped(cell)).matches();
  }

  private static String ungrouped(String cell) {
    if (GROUPED_WITH_POINT.matcher(cell).matches()) {
      return cell.replaceAll("[^\\d.]", "");
    }
    return GROUPED_WITH_COMMA.matcher(cell).matches() ? cell.replaceAll("[^\\d,]", "") : cell;
  }

  private double number(String cell) {
    var shown =
        "'" + cell.substring(0, Math.min(24, cell.length())).replaceAll("\\p{C}", "?") + "'";
    if (!isNumber(cell)) {
      throw fault(line, shown + " is not a number");
    }
    var digits = ungrouped(cell);
    if (digits.contains(",")) {
      commaLine = commaLine == 0 ? line : commaLine;
      commaIsDecimal |= !MAYBE_THOUSANDS.matcher(digits).matches();
    } else if (digits.contains(".") && pointLine == 0) {
      pointLine = line;
    }
    if (commaLine > 0 && pointLine > 0) {
      throw fault(
          line,
          shown
              + " is ambiguous: line "
              + Math.min(commaLine, pointLine)
              + " has the other decimal mark; use points or commas throughout");
    }
    double value = Double.parseDouble(digits.replace(',', '.'));
    if (Math.abs(value) > MAX_VALUE) {
      throw fault(line, shown + " is too large");
    }
    return value;
  }

  private Failure fault(int at, String cause) {
    return Failure.of(name + ": line " + at + ": " + cause);
  }
}
