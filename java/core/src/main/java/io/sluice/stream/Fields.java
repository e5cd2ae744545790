package io.sluice.stream;

import io.sluice.io.Varint;
import java.util.Optional;

/**
 * Reads the fields at the front of a window, and consumes none. Past the end they are zeros, so
 * that a parser can read them all and then check once.
 */
final class Fields {
  private final ByteWindow window;
  private final int limit;
  private int cursor;
  private boolean overrun;

  /** Reads the bytes from one place in the window up to another. */
  Fields(ByteWindow window, int from, int limit) {
    this.window = window;
    this.limit = limit;
    cursor = from;
  }

  int cursor() {
    return cursor;
  }

  boolean hasMore() {
    return !overrun && cursor < limit;
  }

  /** Returns what went wrong, if anything did. */
  Optional<Unit.Fault> fault() {
    return overrun
        ? Optional.of(window.has(cursor + 1) ? Unit.Fault.DAMAGED : Unit.Fault.CUT)
        : Optional.empty();
  }

  int next() {
    overrun |= cursor >= limit || !window.has(cursor + 1);
    return overrun ? 0 : window.get(cursor++);
  }

  long bigEndian(int count) {
    long value = 0;
    for (int i = 0; i < count; i++) {
      value = (value << 8) | next();
    }
    return value;
  }

  long varint(long most) {
    long value = Varint.read(this::next);
    overrun |= value < 0 || value > most;
    return overrun ? 0 : value;
  }

  long signed(long most) {
    return Varint.unzigzag(varint(2 * most));
  }
}
