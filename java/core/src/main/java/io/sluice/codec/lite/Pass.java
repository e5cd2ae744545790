package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import io.sluice.bindings.lite_h;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;

/**
 * The symbols that native code and the entropy coder exchange in one call, and their logits. A
 * {@code sluice_lite_symbol} is read as one little-endian word, which is quicker than by field.
 */
record Pass(MemorySegment symbols, MemorySegment logits) {
  static final int SIGNED = lite_h.SLUICE_LITE_SIGNED();
  static final int LEVEL = lite_h.SLUICE_LITE_LEVEL();

  // A magnitude climbs a ladder, one decision a rung; raw bits then place it within its rung.
  static final int TOP_RUNG = 11;
  static final int SIGN_LOGIT = 11;

  private static final int LAST_LOGIT = 12;
  private static final int[] RUNGS = {0, 1, 2, 3, 4, 5, 7, 11, 19, 35, 67, 131};

  static Pass allocate(SegmentAllocator allocator) {
    int capacity = lite_h.SLUICE_LITE_PASS();
    return new Pass(
        allocator.allocate(JAVA_LONG, capacity),
        allocator.allocate(JAVA_SHORT, (long) capacity * Odds.LOGITS));
  }

  static int rungStart(int rung) {
    return RUNGS[rung];
  }

  static int rawBits(int rung) {
    return Math.max(0, rung - 4);
  }

  static int lastLogit(int magnitude) {
    return LAST_LOGIT + Math.min(magnitude, 3) - 1;
  }

  static int value(long symbol) {
    return (int) symbol;
  }

  static int context(long symbol) {
    return (int) (symbol >>> 32) & 0xffff;
  }

  static int form(long symbol) {
    return (int) (symbol >>> 48) & 0xff;
  }

  static boolean last(long symbol) {
    return symbol >>> 56 != 0;
  }

  static long symbol(int context, int form, int value, boolean last) {
    return Integer.toUnsignedLong(value)
        | (long) context << 32
        | (long) form << 48
        | (last ? 1L << 56 : 0);
  }

  long get(int index) {
    return symbols.getAtIndex(JAVA_LONG, index);
  }

  void set(int index, long symbol) {
    symbols.setAtIndex(JAVA_LONG, index, symbol);
  }

  int logit(int index, int decision) {
    return logits.getAtIndex(JAVA_SHORT, (long) index * Odds.LOGITS + decision);
  }
}
