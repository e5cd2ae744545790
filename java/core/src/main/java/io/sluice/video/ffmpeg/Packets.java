package io.sluice.video.ffmpeg;

import java.util.PriorityQueue;
import java.util.stream.DoubleStream;

/** The timestamps of one track's packets, in seconds. Reading them takes no decoding. */
final class Packets {
  /** The most frames by which H.264 or HEVC can reorder. */
  private static final int MAX_REORDERED = 16;

  private final DoubleStream.Builder shown = DoubleStream.builder();
  private final DoubleStream.Builder decoded = DoubleStream.builder();
  private final PriorityQueue<Double> waiting = new PriorityQueue<>();
  private long count;
  private boolean keyed;
  private int beforeKey;
  private boolean allPresented = true;
  private double lastShown = Double.NaN;
  private double lastDecoded = Double.NaN;
  private double latest = Double.NaN;
  private double lastSeconds = Double.NaN;
  private double end = Double.NEGATIVE_INFINITY;
  private double longestGap;

  /**
   * Takes the next packet. Any of its times may be NaN.
   *
   * @param key whether decoding can start at it
   * @param hidden whether an edit list keeps its frame from being shown
   */
  void add(double pts, double dts, double seconds, boolean key, boolean hidden) {
    if (key && !keyed) {
      keyed = true;
      beforeKey = (int) count;
    }
    count++;
    if ((key && dts < lastDecoded) || pts < lastShown) {
      // The clock went back, so what follows must not be sorted in among what came before.
      release(0);
      lastShown = Double.NaN;
      latest = Double.NaN;
    }
    longestGap = dts - lastDecoded > longestGap ? dts - lastDecoded : longestGap;
    lastDecoded = Double.isNaN(dts) ? lastDecoded : dts;
    if (hidden) {
      return;
    }
    double stamp = Double.isNaN(pts) ? dts : pts;
    if (!(stamp < latest)) {
      latest = stamp;
      lastSeconds = seconds;
    }
    double until = stamp + (Double.isNaN(seconds) ? 0 : seconds);
    end = until > end ? until : end;
    decoded.add(dts);
    allPresented &= !Double.isNaN(pts);
    waiting.add(pts);
    release(MAX_REORDERED);
  }

  /** Returns the timestamps in the order of showing. It ends the adding. */
  double[] stamps() {
    release(0);
    // AVI and MPEG-PS give only the time of decoding, which has the same rhythm.
    return (allPresented ? shown : decoded).build().skip(beforeKey).toArray();
  }

  /** Returns how many packets come before the first key frame, as in a broadcast joined late. */
  int beforeKey() {
    return beforeKey;
  }

  long count() {
    return count;
  }

  /** Returns how long the last frame lasts, or NaN. */
  double lastSeconds() {
    return lastSeconds;
  }

  /** Returns the latest time that any packet reaches. */
  double end() {
    return end;
  }

  double longestGap() {
    return longestGap;
  }

  private void release(int kept) {
    while (waiting.size() > kept) {
      lastShown = waiting.remove();
      shown.add(lastShown);
    }
  }
}
