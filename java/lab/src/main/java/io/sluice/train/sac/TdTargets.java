package io.sluice.train.sac;

import java.util.ArrayList;
import java.util.List;

/** What the critics should have said of a batch: {@link ActorCritic#QUANTILES} values a step. */
final class TdTargets {
  private static final int QUANTILES = ActorCritic.QUANTILES;
  // Not all of it, or the critics would never learn a state's value.
  private static final double CANCELLED_SHARE = 0.97;

  private final int[] lengths;
  private final float[] takenQ;
  private final float[] targets;

  /**
   * Computes each step's target: its reward, plus the next state's discounted soft value, plus a
   * fading sum of the later TD errors. Those are measured against the action that was taken, so old
   * trajectories stay of use as the policy moves on (Q(lambda): Harutyunyan et al., 2016).
   *
   * <p>Among B-frames a step has several next states, or none: those of the frames that are
   * predicted from it last. No other frame depends on its action, so their rewards would be noise.
   *
   * @param lengths of the trajectories, whose steps follow each other in the other arrays
   * @param skipped for each step, those between it and the one that it follows from
   */
  TdTargets(
      int[] lengths,
      int[] skipped,
      double[] rewards,
      ActorCritic.Values values,
      double discount,
      double trace) {
    this.lengths = lengths.clone();
    takenQ = values.takenQ();
    targets = new float[rewards.length * QUANTILES];
    int end = 0;
    for (int length : lengths) {
      end += length;
      for (int step = end - 1; step >= end - length; step--) {
        double mean = 0;
        for (int q = 0; q < QUANTILES; q++) {
          targets[step * QUANTILES + q] += (float) rewards[step];
          mean += targets[step * QUANTILES + q] / QUANTILES;
        }
        int parent = step - 1 - skipped[step];
        for (int q = 0; q < QUANTILES && parent >= end - length; q++) {
          targets[parent * QUANTILES + q] +=
              (float)
                  (discount
                      * (values.softValue()[step * QUANTILES + q] + trace * (mean - takenQ[step])));
        }
      }
    }
  }

  /** Returns the targets of these steps, one step's after another's. */
  float[] of(int... steps) {
    var chosen = new float[steps.length * QUANTILES];
    for (int i = 0; i < steps.length; i++) {
      System.arraycopy(targets, steps[i] * QUANTILES, chosen, i * QUANTILES, QUANTILES);
    }
    return chosen;
  }

  /**
   * Takes out most of the TD error that two mirrored steps share, and returns the pairs. What they
   * share comes from the scene, and a critic would blame it on their actions; what sets them apart
   * comes from the noise alone.
   */
  List<int[]> cancelWithinPairs() {
    var pairs = new ArrayList<int[]>();
    for (int i = 0, start = 0; i < lengths.length; start += 2 * lengths[i], i += 2) {
      for (int step = start; step < start + lengths[i]; step++) {
        int[] pair = {step, step + lengths[i]};
        double shared = 0;
        for (int at : pair) {
          for (float target : of(at)) {
            shared += (target - takenQ[at]) / (2 * QUANTILES);
          }
        }
        for (int at : pair) {
          for (int q = 0; q < QUANTILES; q++) {
            targets[at * QUANTILES + q] -= (float) (CANCELLED_SHARE * shared);
          }
        }
        pairs.add(pair);
      }
    }
    return pairs;
  }
}
