package io.sluice.loop;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.LongUnaryOperator;

/**
 * What a receiver has reported, weighed as it comes against the frames that the next one would
 * depend on. So a report that has been served costs nothing, and a flood takes no memory. Any
 * thread may report.
 */
final class LossReports {
  static final long NONE = Long.MAX_VALUE;
  private static final int MOST_RUNS = 256;

  // The runs of frames that recovery has gone around: from each one's first to its last.
  private final NavigableMap<Long, Long> bypassed = new TreeMap<>();
  // Nothing depends on a frame before this. A receiver that lacks one also reports all after it.
  private long horizon;
  private long planned;
  private long firstLost = NONE;

  synchronized void report(long first, long last) {
    long from = Math.max(first, horizon);
    Map.Entry<Long, Long> run = bypassed.floorEntry(from);
    from = run == null ? from : Math.max(from, run.getValue() + 1);
    if (from <= Math.min(last, planned - 1)) {
      firstLost = Math.min(firstLost, first);
    }
  }

  /**
   * Serves the reports so far with this frame.
   *
   * @param reference from the first lost frame, or {@link #NONE}, to the frame to predict from, or
   *     -1 for a key frame
   */
  synchronized long serve(long number, LongUnaryOperator reference) {
    long chosen = reference.applyAsLong(firstLost);
    firstLost = NONE;
    planned = number + 1;
    if (chosen < 0) {
      bypassed.clear();
      horizon = number;
    } else if (chosen < number - 1) {
      bypassed.tailMap(chosen, false).clear();
      bypassed.put(chosen + 1, number - 1);
      if (bypassed.size() > MOST_RUNS) {
        horizon = bypassed.pollFirstEntry().getValue() + 1;
      }
    }
    return chosen;
  }

  /** Takes back a recovery from this frame that was not sent. */
  synchronized void unserve(long reference) {
    firstLost = Math.min(firstLost, reference + 1);
  }
}
