package io.sluice.stream;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * The unread bytes of an input, as far as they have been asked for. Looking ahead consumes nothing,
 * so a parser can back out of a damaged packet without seeking.
 */
public final class ByteWindow {
  private static final int CHUNK_BYTES = 1 << 16;

  private final InputStream input;
  private byte[] bytes;
  private int start;
  private int end;
  private long offset;
  private boolean exhausted;

  /** Looks at a stream, and never waits for more of it than is asked for. */
  public ByteWindow(InputStream input) {
    this.input = input;
    bytes = new byte[CHUNK_BYTES];
  }

  /** Looks at an array, which it does not change. */
  public ByteWindow(byte[] whole) {
    input = InputStream.nullInputStream();
    bytes = whole;
    end = whole.length;
    exhausted = true;
  }

  /** Tells whether the input has this many more bytes. */
  public boolean has(int count) {
    while (end - start < count && !exhausted) {
      fill(count);
    }
    return end - start >= count;
  }

  /** Consumes bytes that {@link #has} has confirmed. */
  public void skip(int count) {
    start += count;
    offset += count;
  }

  /** Returns the number of bytes consumed. */
  long offset() {
    return offset;
  }

  int get(int index) {
    return bytes[start + index] & 0xFF;
  }

  int crc16(int count, long number) {
    return Syntax.crc16(bytes, start, start + count, number);
  }

  int crc32(int count) {
    return Syntax.crc32(bytes, start, start + count);
  }

  /** Returns a view that is valid until the next call of {@link #has}. */
  MemorySegment slice(int index, int count) {
    return MemorySegment.ofArray(bytes).asSlice((long) start + index, count);
  }

  /** Consumes bytes up to the next that has this value, or else all that are at hand. */
  void skipTo(int value) {
    int index = start;
    while (index < end && bytes[index] != (byte) value) {
      index++;
    }
    skip(index - start);
  }

  // The array grows with the bytes that arrive, never with a length that a packet claims.
  private void fill(int wanted) {
    if (end == bytes.length) {
      int unread = end - start;
      if (unread > bytes.length - bytes.length / 8) {
        int capacity = (int) Math.min(2L * unread, wanted + wanted / 4L + CHUNK_BYTES);
        bytes = Arrays.copyOfRange(bytes, start, start + capacity);
      } else {
        System.arraycopy(bytes, start, bytes, 0, unread);
      }
      start = 0;
      end = unread;
    }
    try {
      int count = input.read(bytes, end, Math.min(bytes.length - end, CHUNK_BYTES));
      exhausted = count < 0;
      end += Math.max(count, 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
