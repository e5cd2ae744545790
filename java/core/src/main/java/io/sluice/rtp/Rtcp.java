package io.sluice.rtp;

import java.util.List;

/** The RTCP messages of a call. Each is about one source of video, or is from it. */
public sealed interface Rtcp {
  /** Returns that source. */
  int source();

  /**
   * A sender report (RFC 3550).
   *
   * @param ntp the sender's time, in 2^-32 seconds
   * @param timestamp the same time on the clock of its packets
   */
  record SenderReport(int source, long ntp, int timestamp, int packets, int octets)
      implements Rtcp {}

  /**
   * A receiver report with one block (RFC 3550).
   *
   * @param fractionLost since the last report, in 256ths
   * @param highest the extended sequence number
   * @param jitter at 90 kHz
   * @param lastReport the middle bits of the last sender report's time
   * @param sinceReport in 65,536ths of a second
   */
  record ReceiverReport(
      int source,
      int fractionLost,
      int lost,
      int highest,
      int jitter,
      int lastReport,
      int sinceReport)
      implements Rtcp {}

  /** The source leaves (RFC 3550). */
  record Bye(int source) implements Rtcp {}

  /** Asks for packets again, by their sequence numbers (RFC 4585). */
  record Nack(int source, List<Integer> sequences) implements Rtcp {}

  /** Asks for a key frame (PLI, RFC 4585). */
  record PictureLoss(int source) implements Rtcp {}

  /** Asks for a frame that depends on none of these (RPSI, RFC 4585). */
  record FrameLoss(int source, long first, long last) implements Rtcp {}

  /**
   * When a run of packets arrived (RFC 8888).
   *
   * @param first the first one's sequence number
   * @param ages for each, in 1,024ths of a second before the report; or -1 if it has not arrived
   * @param time of the report, in 65,536ths of a second
   */
  record Arrivals(int source, int first, List<Integer> ages, int time) implements Rtcp {
    /** This age and the next stand for any longer one, and for one that is not known. */
    static final int TOO_OLD = 0x1FFE;
  }

  /** Tells RTCP from RTP on one port (RFC 5761). */
  static boolean isRtcp(byte[] datagram) {
    return datagram.length >= 2 && (datagram[1] & 0xE0) == 0xC0;
  }

  /**
   * Returns a datagram's messages. One that is malformed has none, and unknown ones are skipped.
   */
  static List<Rtcp> parse(byte[] datagram) {
    return RtcpSyntax.parse(datagram);
  }

  /** Lays out messages from one participant. A report is followed by its name, as RFC 3550 asks. */
  static byte[] toDatagram(int from, List<Rtcp> messages) {
    return RtcpSyntax.write(from, messages);
  }
}
