package io.sluice.trace;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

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

  /** Decodes by the byte-order mark, or by where the zeros of wide characters fall. */
  static String decode(byte[] bytes) {
    return new String(bytes, charset(bytes));
  }

  private static Charset charset(byte[] bytes) {
    int head = 0;
    for (int i = 0; i < 4; i++) {
      head = head << 8 | (i < bytes.length ? bytes[i] & 0xff : '?');
    }
    if (head >>> 16 == 0) {
      return StandardCharsets.UTF_32BE;
    }
    if ((head & 0xffff) == 0) {
      return StandardCharsets.UTF_32LE;
    }
    if (head >>> 16 == 0xfeff || head >>> 24 == 0) {
      return StandardCharsets.UTF_16BE;
    }
    if (head >>> 16 == 0xfffe || (head >> 16 & 0xff) == 0) {
      return StandardCharsets.UTF_16LE;
    }
    // A legacy code page differs only in titles and comments, which are skipped.
    return StandardCharsets.UTF_8;
  }

  /** Returns a line's cells, without quotes, comments, or the empty ones at its end. */
  static List<String> cells(String line) {
    var plain = SPACE.matcher(INVISIBLE.matcher(line).replaceAll("")).replaceAll(" ");
    var text = COMMENT.matcher(plain).replaceFirst("").strip();
    var separators = separators(QUOTED.matcher(text).replaceAll("x"));
    boolean blank = separators.isBlank();
    var cells = new ArrayList<String>();
    var cell = new StringBuilder();
    boolean quoted = false;
    for (int i = 0; i <= text.length(); i++) {
      if (i < text.length() && text.charAt(i) == '"') {
        quoted = !quoted;
      } else if (i < text.length() && (quoted || separators.indexOf(text.charAt(i)) < 0)) {
        cell.append(text.charAt(i));
      } else {
        var value = cell.toString().strip();
        if (blank) {
          // "0,5, 1,25": the comma that touches the gap is a separator too.
          value = value.replaceFirst(",$", "");
        }
        if (!blank || !value.isEmpty()) {
          cells.add(value.replaceAll("^'|'$", ""));
        }
        cell.setLength(0);
      }
    }
    while (!cells.isEmpty() && cells.getLast().isEmpty()) {
      cells.removeLast();
    }
    return cells;
  }

  /** A comma may be a decimal mark, so it separates cells only when nothing else does. */
  private static String separators(String line) {
    for (var mark : List.of(";", "|", "\t")) {
      if (line.contains(mark)) {
        return mark;
      }
    }
    boolean spaced = line.replaceAll(" ++,", ",").replaceAll(", ++", ",").contains(" ");
    boolean commaDecimals = line.contains(", ") && line.matches(".*\\d,\\d.*");
    return spaced || commaDecimals ? " " : ",";
  }
}
