package io.sluice.control.pacing;

import java.util.function.DoubleUnaryOperator;

/** The bits that the frames up to a deadline will take, in slots of one frame or of many. */
interface Demand {
  /** Returns the frames in each slot. The slots of one frame come first. */
  long[] frames();

  /** Returns the bits of each slot at a base lambda. */
  double[] bits(double base);

  /** Returns this demand, with what is known better of its first frame. */
  default Demand withFirst(DoubleUnaryOperator firstBits) {
    Demand rest = this;
    return new Demand() {
      @Override
      public long[] frames() {
        return rest.frames();
      }

      @Override
      public double[] bits(double base) {
        double[] bits = rest.bits(base);
        bits[0] = firstBits.applyAsDouble(base);
        return bits;
      }
    };
  }
}
