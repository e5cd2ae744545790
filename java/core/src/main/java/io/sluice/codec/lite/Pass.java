package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import io.sluice.bindings.sluice_h;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.ShortBuffer;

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

  private final MemorySegment nativeSymbols;
  private final MemorySegment nativeLogits;
  // Most passes have one symbol. Buffers need no copy, and far less compiling than segments do.
  private final LongBuffer symbols;
  private final ShortBuffer logits;

  Pass(SegmentAllocator allocator) {
    long capacity = sluice_h.SLUICE_LITE_PASS();
    nativeSymbols = allocator.allocate(JAVA_LONG, capacity);
    nativeLogits = allocator.allocate(JAVA_SHORT, capacity * Odds.LOGITS);
    symbols = nativeSymbols.asByteBuffer().order(ByteOrder.nativeOrder()).asLongBuffer();
    logits = nativeLogits.asByteBuffer().order(ByteOrder.nativeOrder()).asShortBuffer();
  }

  MemorySegment symbols() {
    return nativeSymbols;
  }

  MemorySegment logits() {
    return nativeLogits;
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
    return symbols.get(index);
  }

  void set(int index, long symbol) {
    symbols.put(index, symbol);
  }

  int logit(int index, int decision) {
    return logits.get(index * Odds.LOGITS + decision);
  }
}
