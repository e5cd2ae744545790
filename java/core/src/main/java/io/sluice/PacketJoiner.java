package io.sluice;

import io.sluice.stream.Piece;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.SequencedMap;
import java.util.function.LongSupplier;

/**
 * Rejoins a {@link PacketSplitter}'s datagrams, which may come late, twice, out of order or never.
 * Packets come out whole, once and in order, for {@link LiveDecoder#decode(byte[])}. One that is
 * given up is left out, and the decoder conceals its frame. It is for one thread at a time.
 */
public final class PacketJoiner {
  private static final int USUAL_BYTES = 16 << 20;
  private static final int MOST_SENDERS = 8;

  private final long waitNanos;
  private final int maxBytes;
  private final LongSupplier clock;
  // By sender, the one that was last heard at the end.
  private final SequencedMap<Integer, PacketLane> lanes = new LinkedHashMap<>();
  private int followed;
  private long lastHeard;

  /** Waits so long for a packet once a piece of a later one has come, and holds at most 16 MiB. */
  public PacketJoiner(Duration wait) {
    this(wait, USUAL_BYTES);
  }

  /** Likewise, but gives up the oldest packets while it holds more than so many bytes. */
  public PacketJoiner(Duration wait, int maxBytes) {
    this(wait, maxBytes, System::nanoTime);
  }

  /** Likewise, by a clock of nanoseconds other than the system's. */
  public PacketJoiner(Duration wait, int maxBytes, LongSupplier clock) {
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
    Piece.parse(datagram).ifPresent(this::hold);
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
    if (lanes.isEmpty()) {
      return List.of();
    }
    long missedBy = clock.getAsLong() - waitNanos;
    followed = missedBy - lastHeard >= 0 ? lanes.lastEntry().getKey() : followed;
    return Objects.requireNonNull(lanes.get(followed)).release(missedBy, maxBytes);
  }

  /**
   * A new sender is followed at once. An earlier one is followed again after two datagrams in a
   * row, as in RFC 3550, or when nothing else comes. So a stray datagram costs the live one
   * nothing.
   */
  private void hold(Piece piece) {
    PacketLane lane = lanes.get(piece.sender());
    if (lane == null || lanes.lastEntry().getKey() == piece.sender()) {
      followed = piece.sender();
    }
    lastHeard = clock.getAsLong();
    lane = lane == null ? new PacketLane(piece.packet()) : lane;
    lanes.putLast(piece.sender(), lane);
    lane.hold(piece, lastHeard);
    while (lanes.firstEntry().getKey() != followed
        && (lanes.size() > MOST_SENDERS
            || lanes.values().stream().mapToLong(PacketLane::heldBytes).sum() > maxBytes)) {
      lanes.pollFirstEntry();
    }
  }
}
