package io.sluice.control.pacing;

import io.sluice.control.Observation;
import io.sluice.control.rule.Budget;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;

/** What a link asks beyond its mean rate: no burst in any second, and room for its queue. */
final class Link {
  // No second takes more than this share of its target. At a low frame rate, so many frames
  // count as a second.
  private static final double BURST = 1.45;
  private static final int LEAST_FRAMES = 8;
  // What may be saved up, in such seconds.
  private static final double SAVED = 0.25;
  // The share of a link's buffer that is left alone, for a fall in bandwidth.
  private static final double KEPT = 0.3;

  // What each frame of the last second left of its share of a burst, the newest first.
  private final Deque<Double> unused = new ArrayDeque<>();
  private final int second;

  Link(double frameRate) {
    second = Math.clamp(Math.round(frameRate), LEAST_FRAMES, Budget.MAX_FRAMES);
  }

  /** Returns the most bits that may be saved up. */
  double savings(double target) {
    return Math.max(SAVED * second, LEAST_FRAMES / 2.0) * target;
  }

  /** Returns the most that the next frame may take, the next two, and so on for a second. */
  double[] bursts(double target) {
    var bursts = new double[second];
    Iterator<Double> past = unused.iterator();
    double left = 0;
    for (int frames = second; frames > 0; frames--) {
      double own = left + frames * BURST * target;
      bursts[frames - 1] = frames == second ? own : Math.min(own, bursts[frames]);
      left += past.hasNext() ? past.next() : BURST * target;
    }
    return bursts;
  }

  /** Returns the part of a buffer that leaves room for the queue, and for a fall in bandwidth. */
  static Observation.Buffer usable(Observation now, Observation.Buffer buffer) {
    double kept =
        Math.min(
            KEPT * buffer.sizeBits() + now.queueSeconds() * now.bitrate(),
            Math.max(buffer.fullnessBits() - 1.25 * now.targetBitsPerFrame(), 0));
    return new Observation.Buffer(
        buffer.sizeBits() - kept, buffer.fullnessBits() - kept, buffer.refillBitsPerFrame());
  }

  void spend(double bits, double target) {
    unused.addFirst(BURST * target - bits);
    if (unused.size() == second) {
      unused.removeLast();
    }
  }
}
