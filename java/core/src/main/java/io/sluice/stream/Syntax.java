package io.sluice.stream;

import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
import io.sluice.video.VideoFormat;
import java.util.zip.CRC32C;

/** The constants and limits that the container's writer and parser share. */
public final class Syntax {
  /** The version that this release writes, and the newest that it reads. */
  public static final int VERSION = 3;

  /** The bytes of the shortest packet. */
  public static final int MIN_PACKET_BYTES = 3;

  /** The bytes that a packet which repeats a picture may take, live and with a time of its own. */
  public static final int REPEAT_BYTES = 12;

  /** The bytes that end a stream of fewer than 128 frames. */
  public static final int MIN_END_BYTES = 8;

  /** The most bytes that end a stream. */
  public static final int MAX_END_BYTES = 24;

  /** The most frames that a recovery packet can reach back over. */
  public static final int MAX_HISTORY = 64;

  /** The most B-frames in a row. */
  public static final int MAX_BFRAMES = 31;

  /** The most frames that one loss may leave to be concealed, beyond what its bytes could hold. */
  public static final int MAX_FREE_CONCEALED = 1024;

  static final long MAX_NUMBER = 1L << 49;
  static final long MAX_MICROS = 1L << 58;

  // "SLC". Its top two bits are the code of a key frame's packet, which only ever follows a
  // sequence
  // header, so no other packet can be taken for one.
  static final int MAGIC = 0x534C43;
  static final int MAGIC_BYTES = 3;
  static final int PREFIX_BYTES = 5;
  static final int CRC_BYTES = 2;

  // What follows the frame's number in a sequence header. With no description, it ends the stream.
  static final int HAS_DESCRIPTION = 1;
  static final int HAS_TIME = 1 << 1;
  static final int HAS_SENDER = 1 << 2;
  static final int HAS_COLOUR = 1 << 3;
  static final int HAS_MASTERING = 1 << 4;
  static final int HAS_ASPECT = 1 << 5;
  static final int HAS_HISTORY = 1 << 6;
  static final int HAS_LIGHT_LEVEL = 1 << 7;

  // The byte that describes the samples, from its lowest bit up: range 1, matrix 2, siting 2, ten
  // bits 1, field order 2.
  static final int MATRIX_SHIFT = 1;
  static final int SITING_SHIFT = 3;
  static final int TEN_BITS = 1 << 5;
  static final int FIELDS_SHIFT = 6;

  // A packet's first byte: its code, three flags, and the top three bits of lambda's index.
  static final int CODE_SHIFT = 6;
  static final int PREDICTED = 0;
  static final int KEY = 1;
  static final int BIDIRECTIONAL = 2;
  static final int REPEAT = 3;
  static final int LIVE = 1 << 5;
  static final int TIMED = 1 << 4;
  static final int HAS_OPTIONS = 1 << 3;

  // The options, above the count of B-frames.
  static final int SCALED = 1 << 5;
  static final int RECOVERS = 1 << 6;

  private static final int MAX_PAYLOAD_BYTES = 64 << 20;

  private Syntax() {}

  /** Returns the longest payload that a frame of this format may have. */
  public static int maxPayloadBytes(VideoFormat format) {
    long raw = Frame.byteSize(format);
    return (int) Math.min(4 * raw + (1 << 20), MAX_PAYLOAD_BYTES);
  }

  /**
   * Returns CRC-16/IBM-3740, which catches every burst of up to 16 wrong bits. A frame's number is
   * mixed into its initial value, so that a packet holds only in its own place.
   */
  static int crc16(byte[] bytes, int from, int to, long number) {
    int crc = ~(int) number & 0xFFFF;
    for (int i = from; i < to; i++) {
      int top = ((crc >> 8) ^ bytes[i]) & 0xFF;
      top ^= top >> 4;
      crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xFFFF;
    }
    return crc;
  }

  static int crc32(byte[] bytes, int from, int to) {
    var crc = new CRC32C();
    crc.update(bytes, from, to - from);
    return (int) crc.getValue();
  }

  /** Returns the time that the frame rate gives a frame, counted from its sequence header's. */
  static long nominalMicros(Unit.Start start, long number) {
    long since = FrameClock.micros(number - start.number(), start.header().format().frameRate());
    return start.micros() + Math.clamp(since, -MAX_MICROS, MAX_MICROS);
  }
}
