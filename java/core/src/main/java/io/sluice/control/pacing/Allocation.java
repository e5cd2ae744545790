package io.sluice.control.pacing;

import io.sluice.codec.Action;
import io.sluice.codec.LambdaRange;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.lookahead.ComingFrame;
import java.util.List;

/** Says where the bits go at a base lambda: a rule, or a policy. */
public interface Allocation extends AutoCloseable {
  /** Returns how far above the base it expects to code each of these frames. */
  double[] offsets(List<ComingFrame> frames, double base);

  /** Decides on the first of these frames, and gives the codec its map. Each frame comes once. */
  Decision decide(Observation now, List<ComingFrame> frames, double base);

  /** Learns what became of that frame. */
  default void observe(Outcome outcome) {}

  /** Tells whether it can steer B-frames. */
  default boolean reorders() {
    return true;
  }

  @Override
  default void close() {}

  /**
   * How one frame is coded.
   *
   * @param offset of its lambda from the base
   * @param scale of its size
   * @param shift the part of its lambda that its map and emphasis give, and its action does not
   */
  record Decision(double offset, double scale, double shift) {
    /**
     * Gives the codec a frame's map, and returns the decision.
     *
     * @param strength as {@link Importance#map} takes it
     * @param emphasis as {@link Observation#setEmphasis} takes it
     */
    public static Decision mapped(
        Observation now, ComingFrame frame, double offset, double strength, double emphasis) {
      if (now.offsetSide() == 0) {
        return new Decision(offset, 1, 0);
      }
      double mean = 0;
      if (frame.plan().referenced() && frame.importance().isPresent()) {
        float[] map = frame.importance().get().map(now.offsetSide(), strength);
        // With frames in order, what the offsets have in common would not reach the quantiser.
        for (int i = 0; i < map.length && !frame.reordered(); i++) {
          mean += (double) map[i] / map.length;
        }
        for (int i = 0; i < map.length; i++) {
          map[i] -= (float) mean;
        }
        now.setOffsets(map);
      }
      now.setEmphasis(emphasis);
      return new Decision(offset, 1, emphasis - mean);
    }

    Decision raised(double rise) {
      return new Decision(offset + rise, scale, shift);
    }

    /** Returns this decision at another scale. */
    public Decision withScale(double other) {
      return new Decision(offset, other, shift);
    }

    /** A picture at scale m takes about the bits of the full one at m squared times its lambda. */
    public Action actionAt(double lambda, LambdaRange range) {
      return new Action(range.clamp(Math.exp(lambda - shift) / (scale * scale)), scale);
    }

    /**
     * Returns the lambda that an action stands for. A scale that was forced is left to the
     * calibration.
     */
    public double lambdaOf(Action action) {
      return Math.log(action.lambda() * scale * scale) + shift;
    }
  }
}
