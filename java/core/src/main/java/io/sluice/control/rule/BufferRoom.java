package io.sluice.control.rule;

import io.sluice.codec.FrameType;
import io.sluice.control.Observation;

/** What a decoder's buffer asks of a frame's forecast. */
public final class BufferRoom {
  private BufferRoom() {}

  /**
   * Returns the bits that a full buffer would otherwise lose, where they cannot be made up for.
   *
   * @param balance the bits saved so far
   */
  public static double leastBits(Observation now, double balance) {
    return now.buffer()
        .filter(b -> balance > 0 && b.refillBitsPerFrame() < 1.2 * now.targetBitsPerFrame())
        .map(b -> b.fullnessBits() + now.targetBitsPerFrame() - b.sizeBits())
        .orElse(0.0);
  }

  /** Returns the most that the frame should be expected to take, with room for a wrong forecast. */
  public static double mostBits(Observation now) {
    if (now.buffer().isEmpty()) {
      return Double.POSITIVE_INFINITY;
    }
    Observation.Buffer buffer = now.buffer().get();
    if (now.type() == FrameType.INTRA) {
      return 0.85 * buffer.fullnessBits();
    }
    // An intra frame should find the buffer full.
    double kept = now.schedule().framesToKey(0) <= 6 ? 0.85 : 0.45;
    double spare = buffer.fullnessBits() - kept * buffer.sizeBits();
    double refill = buffer.refillBitsPerFrame();
    double paced = Math.max(refill + 0.6 * spare, 0.45 * refill);
    return Math.min(paced, 0.6 * buffer.fullnessBits());
  }
}
