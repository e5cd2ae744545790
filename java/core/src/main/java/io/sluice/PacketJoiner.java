package io.sluice;

import io.sluice.stream.Piece;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.LongSupplier;

/**
 * Rejoins a {@link PacketSplitter}'s datagrams, which may come late, twice, out of order or never.
 * Packets come out whole, once and in order, for {@link LiveDecoder#decode(byte[])}. One that is
 * given up is left out, and the decoder conceals its frame. It is for one thread at a time.
 */
public final class PacketJoiner {
  private static final int USUAL_BYTES = 16 << 20;
  private static final int BYTES_AROUND_A_PIECE = 160;
  // The packets before the first that is seen, which may yet come.
  private static final int LOOK_BACK = 32;
  // A number that is further behind has wrapped around, during an outage.
  private static final int MOST_LATE = 1024;

  private final long waitNanos;
  private final int maxBytes;
  private final LongSupplier clock;
  private final NavigableMap<Long, Partial> pending = new TreeMap<>();
  private int sender = -1;
  private int formerSender = -1;
  private long due;
  private long heldBytes;

  private record Partial(int count, long since, NavigableMap<Integer, byte[]> pieces) {
    boolean isWhole() {
      return pieces.size() == count;
    }
  }

  /** Waits so long for a packet once a piece of a later one has come, and holds at most 16 MiB. */
  public PacketJoiner(Duration wait) {
    this(wait, USUAL_BYTES);
  }

  /** Likewise, but gives up the oldest packets while it holds more than so many bytes. */
  public PacketJoiner(Duration wait, int maxBytes) {
    this(wait, maxBytes, System::nanoTime);
  }

  PacketJoiner(Duration wait, int maxBytes, LongSupplier clock) {
    if (wait.isNegative() || wait.toDays() > 0 || maxBytes < 1) {
      throw new IllegalArgumentException(
          "a joiner cannot wait " + wait + " and hold " + maxBytes + " bytes");
    }
    waitNanos = wait.toNanos();
    this.maxBytes = maxBytes;
    this.clock = clock;
  }

  /** Takes a datagram, and returns the packets that are now due. A stray one is ignored. */
  public List<byte[]> accept(byte[] datagram) {
    Piece.parse(datagram).filter(piece -> piece.sender() != formerSender).ifPresent(this::hold);
    return poll();
  }

  /** Takes the datagram between a buffer's position and limit, as {@link #accept(byte[])} does. */
  public List<byte[]> accept(ByteBuffer datagram) {
    byte[] bytes = new byte[datagram.remaining()];
    datagram.get(bytes);
    return accept(bytes);
  }

  /** Returns the packets whose wait is over. Call it when no datagram has come for a while. */
  public List<byte[]> poll() {
    var packets = new ArrayList<byte[]>();
    long now = clock.getAsLong();
    while (!pending.isEmpty()) {
      long first = pending.firstKey();
      Partial oldest = pending.firstEntry().getValue();
      // Its own pieces show only that those before it are missing.
      boolean settled =
          (oldest.isWhole() && first == due)
              || heldBytes > maxBytes
              || pending.tailMap(first, oldest.isWhole()).values().stream()
                  .anyMatch(later -> now - later.since() >= waitNanos);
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

  private void hold(Piece piece) {
    if (piece.sender() != sender) {
      formerSender = sender;
      sender = piece.sender();
      pending.clear();
      heldBytes = 0;
      due = Math.max(0, piece.packet() - LOOK_BACK);
    }
    long number = due + ((piece.packet() - due + MOST_LATE) & Piece.MAX_NUMBER) - MOST_LATE;
    if (number < due) {
      return;
    }
    Partial partial =
        pending.computeIfAbsent(
            number, _ -> new Partial(piece.count(), clock.getAsLong(), new TreeMap<>()));
    if (piece.count() == partial.count()
        && partial.pieces().putIfAbsent(piece.index(), piece.bytes()) == null) {
      heldBytes += piece.bytes().length + BYTES_AROUND_A_PIECE;
    }
  }
}
