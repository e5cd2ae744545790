package io.sluice.agent.nn;

import io.sluice.bindings.sluice_exploration;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * How the actor explores while it learns.
 *
 * @param minDeviation the least standard deviation of its Gaussian, before squashing
 * @param maxDeviation the greatest
 * @param entropyWeight the paper's epsilon
 */
public record Exploration(double minDeviation, double maxDeviation, double entropyWeight) {
  /** For acting with no noise, where the deviation plays no part. */
  public static final Exploration NONE = new Exploration(1, 1, 0);

  /** Checks the order. */
  public Exploration {
    if (!(minDeviation > 0 && maxDeviation >= minDeviation && entropyWeight >= 0)) {
      throw new IllegalArgumentException(
          "a deviation cannot range from " + minDeviation + " to " + maxDeviation);
    }
  }

  /** Returns the standard deviation that one of the actor's outputs stands for. */
  public double deviation(double output) {
    return minDeviation * Math.pow(maxDeviation / minDeviation, 1 / (1 + Math.exp(-output)));
  }

  /** Returns it as the shim takes it. */
  public MemorySegment struct(Arena arena) {
    MemorySegment struct = sluice_exploration.allocate(arena);
    sluice_exploration.min_deviation(struct, (float) minDeviation);
    sluice_exploration.max_deviation(struct, (float) maxDeviation);
    sluice_exploration.entropy_weight(struct, (float) entropyWeight);
    return struct;
  }
}
