package io.sluice;

import io.sluice.stream.PacketTimes;
import io.sluice.stream.Piece;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Cuts one sender's packets into RTP datagrams, which a {@link PacketJoiner} puts together again.
 * Each datagram adds 19 bytes. It is for one thread at a time.
 */
public final class PacketSplitter {
  private final int maxDatagramBytes;
  private final PacketTimes times = new PacketTimes();
  // RFC 3550 asks for all three to start at random.
  private final int source = ThreadLocalRandom.current().nextInt();
  private final int firstTimestamp = ThreadLocalRandom.current().nextInt();
  private int sequence = ThreadLocalRandom.current().nextInt();
  private int packets;

  /**
   * Takes the most bytes in a datagram: the path's MTU, less the headers of IP and UDP. 1,200 fits
   * nearly every path.
   */
  public PacketSplitter(int maxDatagramBytes) {
    if (maxDatagramBytes <= Piece.overhead(Piece.MAX_NUMBER)) {
      throw new IllegalArgumentException(
          "a datagram needs more than "
              + Piece.overhead(Piece.MAX_NUMBER)
              + " bytes, not "
              + maxDatagramBytes);
    }
    this.maxDatagramBytes = maxDatagramBytes;
  }

  /**
   * Returns the datagrams of the next packet: of {@link Packet#bytes}, or {@link
   * LiveEncoder#endMark}.
   *
   * @throws IllegalArgumentException if it would take more than 65,535
   */
  public List<byte[]> split(byte[] packet) {
    return split(packet, 1);
  }

  /**
   * Likewise, but in about so many datagrams at least, from 1 to 100. A sender can time the link
   * with those.
   */
  public List<byte[]> split(byte[] packet, int least) {
    int room =
        maxDatagramBytes
            - Piece.overhead(Math.ceilDiv(packet.length, maxDatagramBytes - Piece.overhead(1)));
    int pieceBytes = Math.clamp(Math.ceilDiv(packet.length, Math.clamp(least, 1, 100)), 1, room);
    int count = Math.max(1, Math.ceilDiv(packet.length, pieceBytes));
    if (count > Piece.MAX_NUMBER) {
      throw new IllegalArgumentException(
          "a packet of " + packet.length + " bytes needs larger datagrams: it would take " + count);
    }
    int timestamp = firstTimestamp + (int) Math.round(0.09 * (double) times.microsOf(packet));
    var datagrams = new ArrayList<byte[]>();
    for (int index = 0; index < count; index++) {
      int from = index * pieceBytes;
      byte[] bytes =
          Arrays.copyOfRange(packet, from, from + Math.min(pieceBytes, packet.length - from));
      datagrams.add(
          new Piece(source, packets, index, count, bytes)
              .toRtp(sequence++ & 0xFFFF, timestamp)
              .toDatagram());
    }
    packets = (packets + 1) & Piece.MAX_NUMBER;
    return datagrams;
  }
}
