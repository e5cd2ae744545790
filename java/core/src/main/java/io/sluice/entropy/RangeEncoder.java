package io.sluice.entropy;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** A byte-wise range coder with a 32-bit range. Probabilities are counted in 65,536ths. */
public final class RangeEncoder {
  /** The precision of a probability. */
  public static final int PROBABILITY_BITS = 16;

  /** Certainty. */
  public static final int TOTAL = 1 << PROBABILITY_BITS;

  /** The largest value that {@link #encodeExpGolomb} takes. */
  public static final int MAX_EXP_GOLOMB = (1 << 30) - 2;

  static final long FULL_RANGE = 1L << 32;
  static final long MIN_RANGE = 1L << 24;

  private byte[] bytes = new byte[4096];
  private int size;
  private long low;
  private long range = FULL_RANGE;

  /** Codes a decision that is true with {@code probability}, from 1 to {@code TOTAL - 1}. */
  public void encodeBit(boolean bit, int probability) {
    long split = (range * probability) >>> PROBABILITY_BITS;
    if (bit) {
      low += range - split;
      range = split;
    } else {
      range -= split;
    }
    normalize();
  }

  /** Codes the symbol that covers {@code [start, start + frequency)} of {@link #TOTAL}. */
  public void encode(int start, int frequency) {
    long from = (range * start) >>> PROBABILITY_BITS;
    long to = (range * (start + frequency)) >>> PROBABILITY_BITS;
    low += from;
    range = to - from;
    normalize();
  }

  /** Codes the lowest {@code count} bits of {@code value}, highest first, at even odds. */
  public void encodeRaw(int value, int count) {
    for (int bit = count - 1; bit >= 0; bit--) {
      encodeBit((value >> bit & 1) != 0, TOTAL / 2);
    }
  }

  /** Codes a value that no table covers, from 0 to {@link #MAX_EXP_GOLOMB}. */
  public void encodeExpGolomb(int value) {
    if (value < 0 || value > MAX_EXP_GOLOMB) {
      throw new IllegalArgumentException(value + " cannot be escaped");
    }
    int length = 31 - Integer.numberOfLeadingZeros(value + 1);
    encodeRaw(-2, length + 1);
    encodeRaw(value + 1, length);
  }

  /**
   * Ends the message, and readies the coder for another.
   *
   * @return the message, on the heap, valid until the next symbol is coded
   */
  public MemorySegment finish() {
    // A decoder reads zeros past the end, so the roundest value in the range is the shortest.
    for (long unit = FULL_RANGE; ; unit >>= 1) {
      long value = (low + unit - 1) & -unit;
      if (value < low + range) {
        low = value;
        break;
      }
    }
    shift();
    while (size > 0 && bytes[size - 1] == 0) {
      size--;
    }
    MemorySegment message = MemorySegment.ofArray(bytes).asSlice(0, size);
    size = 0;
    low = 0;
    range = FULL_RANGE;
    return message;
  }

  private void normalize() {
    while (range < MIN_RANGE) {
      shift();
      range <<= 8;
    }
  }

  private void shift() {
    if (low >= FULL_RANGE) {
      int at = size - 1;
      while (++bytes[at] == 0) {
        at--;
      }
    }
    if (size == bytes.length) {
      bytes = Arrays.copyOf(bytes, 2 * size);
    }
    bytes[size++] = (byte) (low >>> 24);
    low = (low & (MIN_RANGE - 1)) << 8;
  }
}
