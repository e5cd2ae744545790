package io.sluice.experiment;

import java.util.ArrayList;
import java.util.List;

/**
 * An experiment's table.
 *
 * @param columns their names
 * @param rows of texts and numbers
 */
public record Findings(List<String> columns, List<List<Object>> rows) {
  static Findings of(String... columns) {
    return new Findings(List.of(columns), new ArrayList<>());
  }

  void row(Object... values) {
    rows.add(List.of(values));
  }
}
