package io.sluice;

import io.sluice.stream.Piece;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Cuts one sender's packets into datagrams, which a {@link PacketJoiner} puts together again. Each
 * datagram adds 11 bytes. It is for one thread at a time.
 */
public final class PacketSplitter {
  private final int pieceBytes;
  private final int sender = ThreadLocalRandom.current().nextInt(Piece.MAX_NUMBER + 1);
  private int packets;

  /**
   * Takes the most bytes in a datagram: the path's MTU, less the headers of IP and UDP. 1,200 fits
   * nearly every path.
   */
  public PacketSplitter(int maxDatagramBytes) {
    if (maxDatagramBytes <= Piece.OVERHEAD) {
      throw new IllegalArgumentException(
          "a datagram needs more than " + Piece.OVERHEAD + " bytes, not " + maxDatagramBytes);
    }
    pieceBytes = maxDatagramBytes - Piece.OVERHEAD;
  }

  /**
   * Returns the datagrams of the next packet: of {@link Packet#bytes}, or {@link
   * LiveEncoder#endMark}.
   *
   * @throws IllegalArgumentException if it would take more than 65,535
   */
  public List<byte[]> split(byte[] packet) {
    int count = Math.max(1, Math.ceilDiv(packet.length, pieceBytes));
    if (count > Piece.MAX_NUMBER) {
      throw new IllegalArgumentException(
          "a packet of " + packet.length + " bytes needs larger datagrams: it would take " + count);
    }
    var datagrams = new ArrayList<byte[]>();
    for (int index = 0; index < count; index++) {
      int from = index * pieceBytes;
      byte[] bytes =
          Arrays.copyOfRange(packet, from, from + Math.min(pieceBytes, packet.length - from));
      datagrams.add(new Piece(sender, packets, index, count, bytes).toDatagram());
    }
    packets = (packets + 1) & Piece.MAX_NUMBER;
    return datagrams;
  }
}
