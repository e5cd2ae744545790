package io.sluice.control.pacing;

import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleUnaryOperator;

/** The bits that the frames up to a deadline will take. The slots of one frame come first. */
final class Demand {
  private final List<Slot> slots;

  /**
   * One frame, or many that follow each other.
   *
   * @param frames their count
   * @param bits theirs together, by the base lambda
   */
  record Slot(long frames, DoubleUnaryOperator bits) {
    /** Returns a slot of frames with these payloads, and their headers. */
    static Slot ofPayloads(long frames, DoubleUnaryOperator payloads) {
      double headers = CodecForecast.OVERHEAD_BITS * (double) frames;
      return new Slot(frames, base -> headers + payloads.applyAsDouble(base));
    }
  }

  Demand(List<Slot> slots) {
    this.slots = slots;
  }

  /** Returns the frames in a slot. */
  long frames(int slot) {
    return slots.get(slot).frames;
  }

  /** Returns the bits of each slot at a base lambda. */
  double[] bits(double base) {
    var bits = new double[slots.size()];
    for (int i = 0; i < bits.length; i++) {
      bits[i] = slots.get(i).bits.applyAsDouble(base);
    }
    return bits;
  }

  /** Returns this demand, with what is known better of its first frame. */
  Demand withFirst(DoubleUnaryOperator firstBits) {
    var changed = new ArrayList<>(slots);
    changed.set(0, new Slot(1, firstBits));
    return new Demand(changed);
  }
}
