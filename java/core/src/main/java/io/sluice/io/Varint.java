package io.sluice.io;

import java.nio.ByteBuffer;
import java.util.function.IntSupplier;

/**
 * Unsigned LEB128: seven bits a byte, the lowest first, and the top bit set in all but the last.
 */
public final class Varint {
  /** The most bytes that one may take. */
  public static final int MAX_BYTES = 9;

  private Varint() {}

  /** Writes a value of at most 63 bits. */
  public static void put(ByteBuffer bytes, long value) {
    long rest = value;
    for (; rest >= 0x80; rest >>= 7) {
      bytes.put((byte) (rest | 0x80));
    }
    bytes.put((byte) rest);
  }

  /** Reads a value from unsigned bytes, or returns -1 if it is too long. */
  public static long read(IntSupplier bytes) {
    long value = 0;
    for (int i = 0; i < MAX_BYTES; i++) {
      int part = bytes.getAsInt();
      value |= (long) (part & 0x7F) << (7 * i);
      if (part < 0x80) {
        return value;
      }
    }
    return -1;
  }

  /** Maps 0, -1, 1, -2 and so on to 0, 1, 2, 3, so that a signed value can be written. */
  public static long zigzag(long value) {
    return (value << 1) ^ (value >> 63);
  }

  /** Undoes {@link #zigzag}. */
  public static long unzigzag(long value) {
    return (value >>> 1) ^ -(value & 1);
  }
}
