package io.sluice.entropy;

import static io.sluice.entropy.RangeEncoder.FULL_RANGE;
import static io.sluice.entropy.RangeEncoder.MIN_RANGE;
import static io.sluice.entropy.RangeEncoder.PROBABILITY_BITS;
import static io.sluice.entropy.RangeEncoder.TOTAL;

import io.sluice.error.Failure;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/** Reads what a {@link RangeEncoder} wrote. Any bytes decode to some symbols. */
public final class RangeDecoder {
  private static final int LONGEST_ESCAPE = 29;

  private final MemorySegment message;
  private int position;
  private long range = FULL_RANGE;
  private long offset;

  /** Starts on a message, which it reads in place, and as zeros past its end. */
  public RangeDecoder(MemorySegment message) {
    this.message = message;
    for (int i = 0; i < 4; i++) {
      offset = offset << 8 | nextByte();
    }
  }

  /** Reads a decision that is true with {@code probability}, from 1 to {@code TOTAL - 1}. */
  public boolean decodeBit(int probability) {
    long split = (range * probability) >>> PROBABILITY_BITS;
    long rest = range - split;
    boolean bit = offset >= rest;
    offset -= bit ? rest : 0;
    range = bit ? split : rest;
    normalize();
    return bit;
  }

  /** Returns the point, below {@code TOTAL}, that the next symbol covers. */
  public int peek() {
    return (int) ((((offset + 1) << PROBABILITY_BITS) - 1) / range);
  }

  /** Moves past the symbol that covers {@link #peek}: {@code [start, start + frequency)}. */
  public void consume(int start, int frequency) {
    long from = (range * start) >>> PROBABILITY_BITS;
    long to = (range * (start + frequency)) >>> PROBABILITY_BITS;
    offset -= from;
    range = to - from;
    normalize();
  }

  /** Reads {@code count} bits that were coded at even odds. */
  public int decodeRaw(int count) {
    int value = 0;
    for (int i = 0; i < count; i++) {
      value = value << 1 | (decodeBit(TOTAL / 2) ? 1 : 0);
    }
    return value;
  }

  /**
   * Reads an escaped value.
   *
   * @throws io.sluice.SluiceException if it is longer than any that can be written
   */
  public int decodeExpGolomb() {
    int length = 0;
    while (decodeBit(TOTAL / 2)) {
      if (++length > LONGEST_ESCAPE) {
        throw Failure.of("an escaped symbol is longer than 30 bits");
      }
    }
    return (1 << length | decodeRaw(length)) - 1;
  }

  private void normalize() {
    while (range < MIN_RANGE) {
      offset = offset << 8 | nextByte();
      range <<= 8;
    }
  }

  private int nextByte() {
    return position < message.byteSize()
        ? message.get(ValueLayout.JAVA_BYTE, position++) & 0xff
        : 0;
  }
}
