package io.sluice.stream;

import io.sluice.io.Varint;
import io.sluice.rtp.RtpPacket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;

/**
 * The part of a packet that one datagram carries.
 *
 * @param sender tells a new sender from the last
 * @param packet counts the sender's packets, in 16 bits
 * @param index of this piece
 * @param count of the packet's pieces
 * @param bytes of the packet
 */
public record Piece(int sender, int packet, int index, int count, byte[] bytes) {
  /** The largest packet number, and the most pieces. */
  public static final int MAX_NUMBER = 0xFFFF;

  private static final byte VERSION = 2;
  // Version 1 stood in a datagram by itself, with no RTP around it.
  private static final byte VERSION_1 = (byte) 0xD1;
  private static final int VERSION_1_HEADER = 9;

  /** Returns the most bytes that a datagram adds, where a packet has so many pieces. */
  public static int overhead(int count) {
    return RtpPacket.HEADER_BYTES + 3 + 2 * (count < 128 ? 1 : 3) + Syntax.CRC_BYTES;
  }

  /** Reads a datagram, unless it is damaged or something else. */
  public static Optional<Piece> parse(byte[] datagram) {
    if (datagram.length >= VERSION_1_HEADER + Syntax.CRC_BYTES
        && datagram[0] == VERSION_1
        && isWhole(datagram)) {
      var fields = ByteBuffer.wrap(datagram).position(1);
      return of(
          fields.getChar(),
          fields.getChar(),
          fields.getChar(),
          fields.getChar(),
          datagram,
          VERSION_1_HEADER);
    }
    return RtpPacket.parse(datagram).flatMap(Piece::in);
  }

  /** Reads an RTP packet's payload, unless it is damaged or something else. */
  public static Optional<Piece> in(RtpPacket packet) {
    RtpPacket original = packet.original();
    byte[] payload = original.payload();
    if (payload.length <= Syntax.CRC_BYTES || payload[0] != VERSION || !isWhole(payload)) {
      return Optional.empty();
    }
    var fields = new Fields(new ByteWindow(payload), 1, payload.length - Syntax.CRC_BYTES);
    int number = (int) fields.bigEndian(2);
    int index = (int) fields.varint(MAX_NUMBER);
    int count = (int) fields.varint(MAX_NUMBER);
    return fields.fault().isPresent()
        ? Optional.empty()
        : of(original.ssrc(), number, index, count, payload, fields.cursor());
  }

  /** Returns the RTP packet that carries it. */
  public RtpPacket toRtp(int sequence, int timestamp) {
    var out =
        ByteBuffer.allocate(overhead(count) + bytes.length).put(VERSION).putChar((char) packet);
    Varint.put(out, index);
    Varint.put(out, count);
    out.put(bytes);
    out.putChar((char) Syntax.crc16(out.array(), 0, out.position(), 0));
    return new RtpPacket(
        index == count - 1,
        RtpPacket.VIDEO,
        sequence,
        timestamp,
        sender,
        Arrays.copyOf(out.array(), out.position()));
  }

  private static boolean isWhole(byte[] bytes) {
    return Syntax.crc16(bytes, 0, bytes.length, 0) == 0;
  }

  private static Optional<Piece> of(
      int sender, int packet, int index, int count, byte[] whole, int start) {
    return index < count
        ? Optional.of(
            new Piece(
                sender,
                packet,
                index,
                count,
                Arrays.copyOfRange(whole, start, whole.length - Syntax.CRC_BYTES)))
        : Optional.empty();
  }
}
