package io.sluice.control.baseline;

import io.sluice.control.Observation;
import io.sluice.control.pacing.Allocation;
import io.sluice.control.pacing.Allocation.Decision;
import io.sluice.lookahead.ComingFrame;
import java.util.List;

/** The lambdas of {@link io.sluice.control.FixedLambda}, for a buffer to be kept around them. */
final class PlainAllocation implements Allocation {
  @Override
  public double[] offsets(List<ComingFrame> frames, double base) {
    return frames.stream().mapToDouble(PlainAllocation::offset).toArray();
  }

  @Override
  public Decision decide(Observation now, List<ComingFrame> frames, double base) {
    return new Decision(offset(frames.getFirst()), 1, 0);
  }

  private static double offset(ComingFrame frame) {
    return frame.isKey() ? Math.log(2) : 0;
  }
}
