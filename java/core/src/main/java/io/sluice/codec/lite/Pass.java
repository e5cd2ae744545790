package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import io.sluice.bindings.sluice_h;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;

/**
 * The symbols that native code and the entropy coder exchange in one call, and their logits. A
 * {@code sluice_lite_symbol} is read as one little-endian word, which is quicker than by field.
 */
final class Pass {
  static final int SIGNED = sluice_h.SLUICE_LITE_SIGNED();
  static final int LEVEL = sluice_h.SLUICE_LITE_LEVEL();

  // A magnitude climbs a ladder, one decision a rung; raw bits then place it within its rung.
  static final int TOP_RUNG = 11;
  static final int SIGN_LOGIT = 11;

  private static final int LAST_LOGIT = 12;
  private static final int[] RUNGS = {0, 1, 2, 3, 4, 5, 7, 11, 19, 35, 67, 131};

  private final long[] symbols = new long[sluice_h.SLUICE_LITE_PASS()];
  private final short[] logits = new short[symbols.length * Odds.LOGITS];
  private final MemorySegment nativeSymbols;
  private final MemorySegment nativeLogits;

  Pass(SegmentAllocator allocator) {
    nativeSymbols = allocator.allocate(JAVA_LONG, symbols.length);
    nativeLogits = allocator.allocate(JAVA_SHORT, logits.length);
  }

  MemorySegment symbols() {
    return nativeSymbols;
  }

  MemorySegment logits() {
    return nativeLogits;
  }

  /** Loops over arrays reach full speed seconds sooner than loops over segments do. */
  void receive(int count) {
    MemorySegment.copy(nativeSymbols, JAVA_LONG, 0, symbols, 0, count);
    MemorySegment.copy(nativeLogits, JAVA_SHORT, 0, logits, 0, count * Odds.LOGITS);
  }

  void reply(int count) {
    MemorySegment.copy(symbols, 0, nativeSymbols, JAVA_LONG, 0, count);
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
    return symbols[index];
  }

  void set(int index, long symbol) {
    symbols[index] = symbol;
  }

  int logit(int index, int decision) {
    return logits[index * Odds.LOGITS + decision];
  }
}
