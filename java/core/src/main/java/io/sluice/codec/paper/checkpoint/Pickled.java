package io.sluice.codec.paper.checkpoint;

import java.util.ArrayList;
import java.util.List;

/** What a pickle describes. It is only a description: no class is looked up, and nothing called. */
sealed interface Pickled {
  /** A whole number, or a truth value as 0 or 1. */
  record Whole(long value) implements Pickled {}

  /** A string. */
  record Text(String value) implements Pickled {}

  /** The name of a class or function. */
  record Global(String name) implements Pickled {}

  /** A value that no tensor depends on: none, a fraction, bytes or a very large number. */
  record Ignored() implements Pickled {}

  /** A value made of others. It is equal only to itself, because it may contain itself. */
  final class Group implements Pickled {
    /** The most groups inside each other. */
    static final int MAX_NESTING = 64;

    private final String maker;
    private final List<Pickled> items = new ArrayList<>(0);
    private final List<Pickled> entries = new ArrayList<>(0);
    private int nesting = 1;

    /**
     * Starts a value that {@code maker}, such as {@code tuple} or a function's name, would make.
     */
    Group(String maker) {
      this.maker = maker;
    }

    String maker() {
      return maker;
    }

    /** Returns a sequence's elements, or a function's arguments. */
    List<Pickled> items() {
      return items;
    }

    /** Returns a dictionary's keys and values, in turn. */
    List<Pickled> entries() {
      return entries;
    }

    Group addItems(List<Pickled> more) {
      return add(items, more);
    }

    Group addEntries(List<Pickled> keysAndValues) {
      Malformed.unless(keysAndValues.size() % 2 == 0, "its pickle has a key with no value");
      return add(entries, keysAndValues);
    }

    private Group add(List<Pickled> list, List<Pickled> more) {
      for (Pickled value : more) {
        if (value instanceof Group inner) {
          nesting = Math.max(nesting, inner.nesting + 1);
        }
      }
      checkNesting(nesting);
      list.addAll(more);
      return this;
    }

    static void checkNesting(int nesting) {
      Malformed.unless(nesting <= MAX_NESTING, "its pickle is nested past the limit of 64 levels");
    }
  }
}
