package io.sluice.rtp;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;

/**
 * An RTP data packet (RFC 3550).
 *
 * @param marker whether it is the last of its frame
 * @param type the payload type
 * @param sequence its number, in 16 bits
 * @param timestamp at 90 kHz
 * @param ssrc the source
 * @param payload without padding
 */
public record RtpPacket(
    boolean marker, int type, int sequence, int timestamp, int ssrc, byte[] payload) {
  /** The bytes of the header that is written. */
  public static final int HEADER_BYTES = 12;

  /** The payload type of video. */
  public static final int VIDEO = 96;

  /** The payload type of a retransmission (RFC 4588), whose source is the video's plus 1. */
  public static final int RETRANSMISSION = 97;

  static final int VERSION = 0x80;

  /**
   * Reads a datagram, unless it is something else. What a relay has added to the header is skipped.
   */
  public static Optional<RtpPacket> parse(byte[] datagram) {
    if (datagram.length < HEADER_BYTES
        || (datagram[0] & 0xC0) != VERSION
        || Rtcp.isRtcp(datagram)) {
      return Optional.empty();
    }
    var in = ByteBuffer.wrap(datagram);
    int start = HEADER_BYTES + 4 * (datagram[0] & 15);
    if ((datagram[0] & 0x10) != 0) {
      start += 4 + (start + 4 <= datagram.length ? 4 * in.getChar(start + 2) : 0);
    }
    int end =
        datagram.length - ((datagram[0] & 0x20) != 0 ? datagram[datagram.length - 1] & 0xFF : 0);
    return start > end
        ? Optional.empty()
        : Optional.of(
            new RtpPacket(
                datagram[1] < 0,
                datagram[1] & 0x7F,
                in.getChar(2),
                in.getInt(4),
                in.getInt(8),
                Arrays.copyOfRange(datagram, start, end)));
  }

  /** Returns the number that ends in these 16 bits, and lies nearest to another. */
  static long unwrap(int sequence, long near) {
    return near + (short) (sequence - near);
  }

  int bytes() {
    return HEADER_BYTES + payload.length;
  }

  /** Returns the datagram. */
  public byte[] toDatagram() {
    return ByteBuffer.allocate(bytes())
        .put((byte) VERSION)
        .put((byte) (type | (marker ? 0x80 : 0)))
        .putChar((char) sequence)
        .putInt(timestamp)
        .putInt(ssrc)
        .put(payload)
        .array();
  }

  /** Returns the packet that this one sends again, or else itself. */
  public RtpPacket original() {
    return type != RETRANSMISSION || payload.length < 2
        ? this
        : new RtpPacket(
            marker,
            VIDEO,
            ByteBuffer.wrap(payload).getChar(),
            timestamp,
            ssrc - 1,
            Arrays.copyOfRange(payload, 2, payload.length));
  }

  RtpPacket retransmission(int ownSequence) {
    byte[] wrapped =
        ByteBuffer.allocate(2 + payload.length).putChar((char) sequence).put(payload).array();
    return new RtpPacket(
        marker, RETRANSMISSION, ownSequence & 0xFFFF, timestamp, ssrc + 1, wrapped);
  }
}
