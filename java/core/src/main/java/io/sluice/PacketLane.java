package io.sluice;

import io.sluice.stream.Piece;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The pieces of one sender's packets, which wait to be whole and in order. */
final class PacketLane {
  private static final int BYTES_AROUND_A_PIECE = 160;
  // The packets before the first that is seen, which may yet come.
  private static final int LOOK_BACK = 32;
  // A number that is further behind has wrapped around, during an outage.
  private static final int MOST_LATE = 1024;

  private final NavigableMap<Long, Partial> pending = new TreeMap<>();
  private long due;
  private long heldBytes;

  private record Partial(int count, long since, NavigableMap<Integer, byte[]> pieces) {
    boolean isWhole() {
      return pieces.size() == count;
    }
  }

  PacketLane(int firstSeen) {
    due = Math.max(0, firstSeen - LOOK_BACK);
  }

  long heldBytes() {
    return heldBytes;
  }

  void hold(Piece piece, long now) {
    long number = due + ((piece.packet() - due + MOST_LATE) & Piece.MAX_NUMBER) - MOST_LATE;
    if (number < due) {
      return;
    }
    Partial partial =
        pending.computeIfAbsent(number, _ -> new Partial(piece.count(), now, new TreeMap<>()));
    if (piece.count() == partial.count()
        && partial.pieces().putIfAbsent(piece.index(), piece.bytes()) == null) {
      heldBytes += piece.bytes().length + BYTES_AROUND_A_PIECE;
    }
  }

  /** Returns the packets that are due, giving up those that were missed by this time. */
  List<byte[]> release(long missedBy, long maxBytes) {
    var packets = new ArrayList<byte[]>();
    while (!pending.isEmpty()) {
      long first = pending.firstKey();
      Partial oldest = pending.firstEntry().getValue();
      // Its own pieces show only that those before it are missing.
      boolean settled =
          (oldest.isWhole() && first == due)
              || heldBytes > maxBytes
              || pending.tailMap(first, oldest.isWhole()).values().stream()
                  .anyMatch(later -> missedBy - later.since() >= 0);
      if (!settled) {
        break;
      }
      pending.remove(first);
      due = first + 1;
      var packet = new ByteArrayOutputStream();
      oldest.pieces().values().forEach(packet::writeBytes);
      heldBytes -= packet.size() + (long) BYTES_AROUND_A_PIECE * oldest.pieces().size();
      if (oldest.isWhole()) {
        packets.add(packet.toByteArray());
      }
    }
    return packets;
  }
}
