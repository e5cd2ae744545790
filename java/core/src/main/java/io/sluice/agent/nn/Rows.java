package io.sluice.agent.nn;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.sluice.bindings.sluice_rows;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.stream.IntStream;

/** An off-heap table of floats, and a choice of its rows that networks read in place. */
public final class Rows {
  private final int capacity;
  private final int width;
  private final MemorySegment table;
  private final MemorySegment indices;
  private final MemorySegment struct;

  /** Allocates a table of zeros, with its first row chosen, for networks that run on a device. */
  public Rows(Arena arena, int capacity, int width, String device) {
    this(arena, capacity, width, 0, device);
  }

  /** Likewise, for rows that start as a {@link Row} with so many actions. */
  public Rows(Arena arena, int capacity, int width, int actions, String device) {
    this.capacity = capacity;
    this.width = width;
    table = arena.allocate(JAVA_FLOAT, (long) capacity * width);
    indices = arena.allocate(JAVA_LONG, capacity);
    struct = sluice_rows.allocate(arena);
    sluice_rows.table(struct, table);
    sluice_rows.table_rows(struct, capacity);
    sluice_rows.indices(struct, indices);
    sluice_rows.device(struct, arena.allocateFrom(device));
    sluice_rows.count(struct, 1);
    sluice_rows.width(struct, width);
    sluice_rows.actions(struct, actions);
  }

  /** Returns the number of rows in the table. */
  public int capacity() {
    return capacity;
  }

  /** Returns the number of actions in a row. */
  public int actions() {
    return sluice_rows.actions(struct);
  }

  /** Returns one value. */
  public float get(int row, int column) {
    return table.getAtIndex(JAVA_FLOAT, (long) row * width + column);
  }

  /** Sets one value. */
  public void set(int row, int column, double value) {
    table.setAtIndex(JAVA_FLOAT, (long) row * width + column, (float) value);
  }

  /** Sets a row's values from a column on. */
  public void set(int row, int column, float[] values) {
    MemorySegment.copy(
        values, 0, slice(row, 1), JAVA_FLOAT, (long) column * Float.BYTES, values.length);
  }

  /** Returns the memory of consecutive rows. */
  public MemorySegment slice(int first, int count) {
    return table.asSlice((long) first * width * Float.BYTES, (long) count * width * Float.BYTES);
  }

  /** Chooses the rows that the next calls on a network work on. */
  public void choose(int... rows) {
    for (int i = 0; i < rows.length; i++) {
      indices.setAtIndex(JAVA_LONG, i, rows[i]);
    }
    sluice_rows.count(struct, rows.length);
  }

  /** Chooses so many rows from the first on. */
  public void chooseFirst(int count) {
    choose(IntStream.range(0, count).toArray());
  }

  /** Returns how many rows are chosen. */
  public int chosen() {
    return sluice_rows.count(struct);
  }

  /** Returns the chosen rows as the shim takes them. */
  public MemorySegment struct() {
    return struct;
  }
}
