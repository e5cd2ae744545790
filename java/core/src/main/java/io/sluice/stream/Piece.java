package io.sluice.stream;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;

/**
 * The part of a packet that one datagram carries. Each number has 16 bits.
 *
 * @param sender tells a new sender from the last
 * @param packet counts the sender's packets, and wraps around
 * @param index of this piece
 * @param count of the packet's pieces
 * @param bytes of the packet
 */
public record Piece(int sender, int packet, int index, int count, byte[] bytes) {
  /** The bytes that a datagram adds. */
  public static final int OVERHEAD = 11;

  /** The largest value of each number. */
  public static final int MAX_NUMBER = 0xFFFF;

  // The high half marks the format, and the low half is its version.
  private static final byte FIRST_BYTE = (byte) 0xD1;
  private static final int HEADER = OVERHEAD - Syntax.CRC_BYTES;

  /** Reads a datagram, unless it is damaged or something else. */
  public static Optional<Piece> parse(byte[] datagram) {
    if (datagram.length < OVERHEAD
        || datagram[0] != FIRST_BYTE
        || Syntax.crc16(datagram, 0, datagram.length, 0) != 0) {
      return Optional.empty();
    }
    var fields = ByteBuffer.wrap(datagram).position(1);
    byte[] bytes = Arrays.copyOfRange(datagram, HEADER, datagram.length - Syntax.CRC_BYTES);
    return Optional.of(
            new Piece(
                fields.getChar(), fields.getChar(), fields.getChar(), fields.getChar(), bytes))
        .filter(piece -> piece.index < piece.count);
  }

  /** Returns the datagram. */
  public byte[] toDatagram() {
    var datagram = ByteBuffer.allocate(OVERHEAD + bytes.length).put(FIRST_BYTE);
    for (int number : new int[] {sender, packet, index, count}) {
      datagram.putChar((char) number);
    }
    datagram.put(bytes);
    return datagram
        .putChar((char) Syntax.crc16(datagram.array(), 0, datagram.position(), 0))
        .array();
  }
}
