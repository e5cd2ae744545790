package io.sluice.loop;

import io.sluice.Loss;
import io.sluice.codec.Codec;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The codec's states after the latest frames that its present state descends from. Sender and
 * receiver keep one each by the same rule, so a receiver has any state that it once reached and
 * that the sender still holds.
 */
final class StateHistory {
  private final Codec codec;
  private final int capacity;
  private final NavigableMap<Long, Codec.Snapshot> states = new TreeMap<>();

  StateHistory(Codec codec, int capacity) {
    this.codec = codec;
    this.capacity = capacity;
  }

  /**
   * Keeps the codec's present state.
   *
   * @param reference the frame that this one was predicted from, or -1 if it is intra
   */
  void record(long index, long reference) {
    forget(states.tailMap(reference, false));
    if (capacity > 0) {
      if (states.size() == capacity) {
        states.pollFirstEntry().getValue().close();
      }
      states.put(index, codec.save());
    }
  }

  /** Returns the codec to its state after a frame, or tells that this is no longer kept. */
  boolean restore(long index) {
    Codec.Snapshot state = states.get(index);
    if (state != null) {
      state.restore();
    }
    return state != null;
  }

  /** Returns the last kept frame before this one. */
  @Nullable Long before(long index) {
    return states.lowerKey(index);
  }

  /** Tells whether the present state may descend from any of these frames. */
  boolean mayInclude(Loss loss) {
    return before(loss.firstFrame() + 1) == null
        || !states.subMap(loss.firstFrame(), true, loss.lastFrame(), true).isEmpty();
  }

  void close() {
    forget(states);
  }

  private static void forget(Map<Long, Codec.Snapshot> some) {
    some.values().forEach(Codec.Snapshot::close);
    some.clear();
  }
}
