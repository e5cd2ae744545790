package io.sluice.cli.report;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.jspecify.annotations.Nullable;

/** Rows of numbers and text under named columns. No locale changes how it is written. */
public final class Table {
  private static final MathContext STORED_DIGITS = new MathContext(9);

  private sealed interface Cell {}

  private record Empty() implements Cell {}

  private record Whole(long value) implements Cell {}

  private record Real(double value, int decimals) implements Cell {}

  private record Text(String value) implements Cell {}

  private final List<String> columns;
  private final List<List<Cell>> rows = new ArrayList<>();

  private Table(List<String> columns) {
    this.columns = columns;
  }

  /** Starts a table with no rows. */
  public static Table of(String... columns) {
    return new Table(List.of(columns));
  }

  /** Returns a value for a row that people see with four decimals, where others have two. */
  static Object precise(double value) {
    return Double.isFinite(value) ? new Real(value, 4) : new Empty();
  }

  /** Adds a row. Null, NaN and an empty {@link OptionalDouble} leave a cell empty. */
  public Table row(@Nullable Object... values) {
    if (values.length != columns.size()) {
      throw new IllegalArgumentException(values.length + " values cannot fill " + columns);
    }
    rows.add(Arrays.stream(values).map(Table::cell).toList());
    return this;
  }

  /** Returns CSV in which no text can be taken for a formula. */
  public String csv() {
    var text = new StringBuilder();
    try (var csv =
        new CSVPrinter(text, CSVFormat.DEFAULT.builder().setRecordSeparator('\n').get())) {
      csv.printRecord(columns.stream().map(Table::defused));
      for (var row : rows) {
        csv.printRecord(row.stream().map(Table::stored));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }

  /** Returns an object for each row. */
  public JsonArray json() {
    var array = new JsonArray();
    for (var row : rows) {
      var object = new JsonObject();
      for (int i = 0; i < columns.size(); i++) {
        String column = columns.get(i);
        switch (row.get(i)) {
          case Empty _ -> object.add(column, null);
          case Whole(long value) -> object.addProperty(column, value);
          case Real(double value, _) -> object.addProperty(column, value);
          case Text(String value) -> object.addProperty(column, value);
        }
      }
      array.add(object);
    }
    return array;
  }

  /** Returns aligned lines for a terminal, each with its line feed. */
  public String text() {
    var lines = new ArrayList<List<String>>(List.of(columns));
    rows.forEach(row -> lines.add(row.stream().map(Table::shown).toList()));
    var texts = lines.stream().map(_ -> new StringBuilder()).toList();
    for (int column : IntStream.range(0, columns.size()).toArray()) {
      int width = lines.stream().mapToInt(line -> line.get(column).length()).max().orElseThrow();
      boolean left = holdsText(column);
      for (int i = 0; i < lines.size(); i++) {
        String cell = lines.get(i).get(column);
        String padding = " ".repeat(width - cell.length());
        texts.get(i).append(left ? cell + padding : padding + cell).append("  ");
      }
    }
    return String.join("", texts.stream().map(t -> t.toString().stripTrailing() + "\n").toList());
  }

  String html(UnaryOperator<String> escape) {
    var styles =
        IntStream.range(0, columns.size())
            .mapToObj(i -> holdsText(i) ? " class=text>" : ">")
            .toList();
    var html = new StringBuilder("<table>\n<tr>");
    for (int i = 0; i < columns.size(); i++) {
      html.append("<th").append(styles.get(i)).append(escape.apply(columns.get(i)));
    }
    for (var row : rows) {
      html.append("\n<tr>");
      for (int i = 0; i < columns.size(); i++) {
        html.append("<td").append(styles.get(i)).append(escape.apply(shown(row.get(i))));
      }
    }
    return html.append("\n</table>\n").toString();
  }

  private boolean holdsText(int column) {
    return rows.stream().anyMatch(row -> row.get(column) instanceof Text);
  }

  private static Cell cell(@Nullable Object value) {
    return switch (value) {
      case null -> new Empty();
      case Cell given -> given;
      case OptionalDouble number -> cell(number.orElse(Double.NaN));
      case Double _, Float _ -> {
        double number = ((Number) value).doubleValue();
        yield Double.isFinite(number) ? new Real(number, 2) : new Empty();
      }
      case Number number -> new Whole(number.longValue());
      default -> new Text(value.toString());
    };
  }

  private static String stored(Cell cell) {
    return switch (cell) {
      case Empty _ -> "";
      case Whole(long value) -> Long.toString(value);
      case Real(double value, _) ->
          new BigDecimal(value, STORED_DIGITS).stripTrailingZeros().toPlainString();
      case Text(String value) -> defused(value);
    };
  }

  private static String shown(Cell cell) {
    return switch (cell) {
      case Empty _ -> "";
      case Whole(long value) -> Long.toString(value);
      case Real(double value, int decimals) ->
          String.format(Locale.ROOT, "%." + decimals + "f", value);
      case Text(String value) -> value.replaceAll("\\p{Cc}", "?");
    };
  }

  // Spreadsheets run a cell that starts with one of these, quoted or not. An apostrophe stops that.
  private static String defused(String text) {
    return text.matches("(?s)(\\s*[=+\\-@]|[\t\r\n]).*") ? "'" + text : text;
  }
}
