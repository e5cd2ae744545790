package io.sluice.loop;

import io.sluice.codec.Codec;
import io.sluice.codec.FramePlan;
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

  /** Keeps the codec's present state, which is that after this frame. */
  void record(FramePlan plan) {
    if (capacity > 0 && plan.layer() == 0) {
      forget(
          states.tailMap(plan.references().isEmpty() ? -1 : plan.references().getFirst(), false));
      if (states.size() == capacity) {
        states.pollFirstEntry().getValue().close();
      }
      states.put(plan.number(), codec.save());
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

  void close() {
    forget(states);
  }

  private static void forget(Map<Long, Codec.Snapshot> some) {
    some.values().forEach(Codec.Snapshot::close);
    some.clear();
  }
}
