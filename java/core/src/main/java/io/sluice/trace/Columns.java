package io.sluice.trace;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Where a trace's two values are in its rows.
 *
 * @param time the column of seconds
 * @param rate the column of Mbit/s
 * @param count how many columns a row has
 */
record Columns(int time, int rate, int count) {
  private static final String RATE = "mbit|mbps|mb/s|bandwidth|throughput|rate|\\bbw\\b";
  private static final Pattern RATE_NAME = Pattern.compile("(?i)" + RATE);
  private static final Pattern TIME_NAME = Pattern.compile("(?i)time|sec|^[ts]$");
  private static final Pattern RATE_THEN_TIME =
      Pattern.compile("(?i)^\\W*+(?:" + RATE + ").*\\b(?:time|seconds)");
  private static final Pattern OTHER_UNIT =
      Pattern.compile(
          "(?<![A-Za-z])(?:(?i:ms|msec|millis\\w*|minutes?|[kg]?bps|[kg]?bits?[/_ ]?s|[kg]b/s|"
              + "[kmg]?bytes?(?:/s)?)|MB/s|MBps)(?![A-Za-z])");

  /**
   * Reads the line above the first row. Unless it names both columns, they are the first two.
   *
   * @throws IllegalArgumentException if it says that the values are not seconds and Mbit/s
   */
  static Columns of(String header, int cellsInRow) {
    var names = names(header);
    var rate = only(names, RATE_NAME, -1);
    var time = only(names, TIME_NAME, rate.orElse(-1));
    if (names.size() == cellsInRow && time.isPresent() && rate.isPresent()) {
      checkUnits(names.get(time.get()) + " " + names.get(rate.get()));
      return new Columns(time.get(), rate.get(), cellsInRow);
    }
    // Digits mark a title, such as "RTT 40 ms", whose units are not the columns'.
    if (header.chars().noneMatch(Character::isDigit)) {
      checkUnits(header);
      if (RATE_THEN_TIME.matcher(header).find() && !header.matches("(?i).* (over|vs|by)\\b.*")) {
        throw new IllegalArgumentException("it puts the bitrate first; put seconds, then Mbit/s");
      }
    }
    return new Columns(0, 1, 2);
  }

  /** Tells whether a line is a header of just these two columns, below which rows must follow. */
  static boolean isHeader(String line) {
    var names = TableText.cells(line);
    var rate = only(names, RATE_NAME, -1);
    return names.size() == 2 && rate.isPresent() && only(names, TIME_NAME, rate.get()).isPresent();
  }

  private static List<String> names(String header) {
    return TableText.cells(header.replaceFirst("^\\W*[#%/]", ""));
  }

  private static void checkUnits(String text) {
    var unit = OTHER_UNIT.matcher(text);
    if (unit.find()) {
      throw new IllegalArgumentException(
          "it says " + unit.group() + ", but a trace is in seconds and Mbit/s");
    }
  }

  private static Optional<Integer> only(List<String> names, Pattern wanted, int taken) {
    var found =
        IntStream.range(0, names.size())
            .filter(i -> i != taken && wanted.matcher(names.get(i)).find())
            .boxed()
            .toList();
    return found.size() == 1 ? Optional.of(found.getFirst()) : Optional.empty();
  }
}
