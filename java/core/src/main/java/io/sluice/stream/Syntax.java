package io.sluice.stream;

import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;

/** The constants and limits that the container's writer and parser share. */
public final class Syntax {
  /** The newest version that this release reads. */
  public static final int VERSION = 2;

  /** The bytes around an empty payload. */
  public static final int MIN_PACKET_BYTES = 7;

  /** The bytes of an end mark after fewer than 128 frames. */
  public static final int MIN_END_BYTES = 8;

  /** The bytes of the longest end mark. */
  public static final int MAX_END_BYTES = 14;

  /** The most frames that a recovery packet can reach back over. */
  public static final int MAX_HISTORY = 64;

  /** How far behind the expected frame a sequence number still counts as late, not as ahead. */
  public static final int LATE_FRAMES = 32;

  /** The frames after which sequence numbers repeat. */
  public static final int SEQUENCE_PERIOD = 128;

  /** The most frames that one loss may leave to be concealed, beyond what its bytes could hold. */
  public static final int MAX_FREE_CONCEALED = 1024;

  static final int TAGGED_VERSION = 2;

  // "SLC". Its top two bits are the code of an intra packet, which only ever follows a mark, so no
  // other packet can be taken for one.
  static final int MAGIC = 0x534C43;
  static final int MAGIC_BYTES = 3;
  static final int MARK_PREFIX_BYTES = 5;
  static final int CRC_BYTES = 2;
  

  // The word that opens a packet, from its top bit down: kind 2, sequence 7, lambda 11, scaled 1,
  // long 1, length 10.
  static final int KIND_SHIFT = 30;
  static final int SEQUENCE_SHIFT = 23;
  static final int LAMBDA_SHIFT = 12;
  static final int SCALED = 1 << 11;
  static final int LONG = 1 << 10;
  static final int LENGTH_BITS = 10;

  // A header's flags, from the lowest bit up: range 1, matrix 2, siting 2, then these.
  static final int MATRIX_SHIFT = 1;
  static final int SITING_SHIFT = 3;
  static final int HAS_ASPECT = 1 << 5;
  static final int HAS_HISTORY = 1 << 6;
  static final int OTHER_SAMPLES = 1 << 7;

  private static final int MAX_PAYLOAD_BYTES = 64 << 20;

  private Syntax() {}

  /** Returns the longest payload that a frame of this format may have. */
  public static int maxPayloadBytes(VideoFormat format) {
    long raw = Frame.byteSize(format.width(), format.height());
    return (int) Math.min(4 * raw + (1 << 20), MAX_PAYLOAD_BYTES);
  }

  /** Returns CRC-16/IBM-3740, which catches every burst of up to 16 wrong bits. */
  static int crc16(byte[] bytes, int from, int to) {
    int crc = 0xFFFF;
    for (int i = from; i < to; i++) {
      int top = ((crc >> 8) ^ bytes[i]) & 0xFF;
      top ^= top >> 4;
      crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xFFFF;
    }
    return crc;
  }
}
