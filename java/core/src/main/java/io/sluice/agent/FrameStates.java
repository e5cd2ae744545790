package io.sluice.agent;

import io.sluice.agent.nn.Inputs;
import io.sluice.agent.nn.Row;
import io.sluice.control.pacing.AllocationRule;
import io.sluice.lookahead.ComingFrame;
import io.sluice.lookahead.FrameCosts;
import io.sluice.lookahead.Importance;
import io.sluice.lookahead.Trend;
import java.util.List;
import java.util.Optional;

/**
 * What the policy sees of each frame to come: its place, its analysis, and that of the frames after
 * it. Nothing depends on the picture's size, or on how earlier frames came out, so the solve can
 * ask what the policy will do with frames far ahead.
 */
final class FrameStates {
  /** The frames after its own that a state looks at. */
  static final int REACH = 12;

  private static final int USED = 45 + Trend.INPUTS;

  private final List<ComingFrame> frames;
  private final AllocationRule rule;
  private final double base;
  // The logarithms of the shares of each frame's bits, and of its error, that are new in it.
  private final double[] changes;
  private final double[] losses;

  /** Takes the base lambda as a natural logarithm, on the scale of lite's. */
  FrameStates(List<ComingFrame> frames, AllocationRule rule, double base) {
    this.frames = frames;
    this.rule = rule;
    this.base = base;
    changes = new double[frames.size()];
    losses = new double[frames.size()];
    for (int i = 0; i < frames.size(); i++) {
      FrameCosts costs = frames.get(i).costs();
      boolean key = frames.get(i).isKey();
      changes[i] = key ? 0 : costs.interBits(base + 3) - costs.intraBits(base + 3);
      losses[i] = key ? 0 : costs.freshError(base + 2) - costs.error(base + 2);
    }
  }

  Inputs of(int index) {
    var state = new Inputs(Row.STATE);
    addPlace(state, frames.get(index));
    addCosts(state, frames.get(index));
    addImportance(state, index);
    for (double[] shares : List.of(changes, losses)) {
      state.add(shares[index] / 1.5 + 1);
      for (int reach : new int[] {1, 3, REACH}) {
        state.add(meanAfter(shares, index, reach) / 1.5 + 1);
      }
    }
    ComingFrame next = frames.get(Math.min(index + 1, frames.size() - 1));
    state.add(
        3 * (next.costs().intraBits(base + 2) - frames.get(index).costs().intraBits(base + 2)));
    frames.get(index).trend().addTo(state);
    for (int i = USED; i < Row.STATE; i++) {
      state.add(0);
    }
    return state;
  }

  private void addPlace(Inputs state, ComingFrame frame) {
    boolean beat = !frame.reordered() && !frame.isKey();
    int layer = frame.plan().layer();
    state.add(frame.isKey() ? 2 : 0);
    state.add(frame.reordered() ? 1 : -1);
    state.add(frame.reordered() && layer == 0);
    state.add(layer > 0);
    state.add(!frame.plan().referenced());
    state.add(layer > 0 && frame.span() <= 4);
    state.add(frame.reordered() ? Math.log1p((double) frame.span()) - 1.5 : 0);
    state.add(beat && frame.position() == 1);
    for (int period = 2; period <= 16; period *= 2) {
      state.add(beat && frame.position() % period == 0);
    }
    state.add(beat && frame.position() % 4 == 1);
    state.add(beat && frame.position() % 8 == 7);
    state.add(rule.offset(frame) - 1.3);
    state.addFrames(frame.position());
    state.addFrames(frame.dependents());
    state.add(4.0 / (2.0 + (double) frame.dependents()));
    state.add(frame.dependents() < 8);
    state.add(frame.sight() > 0);
    state.addFrames(Math.min(frame.sight(), frame.dependents()));
  }

  private void addCosts(Inputs state, ComingFrame frame) {
    FrameCosts costs = frame.costs();
    double own = base + rule.offset(frame);
    double alone = costs.intraBits(own);
    state.add((base - 5.3) / 1.3);
    state.add((alone - 3) / 1.3);
    state.add(3 * (costs.intraBits(own + 1) - alone) - 1.5);
    state.add(3 * (alone - costs.intraBits(own - 1)) - 1.7);
    // How easy the picture is, at the base lambda and at its own.
    state.add(1.5 * (costs.error(base + 1) + 0.7 * base - 6));
    state.add(1.5 * (costs.error(own) + 0.7 * base - 6));
    state.add(3 * (costs.error(own) - costs.error(own + 1)) - 2);
    double fresh = frame.isKey() ? alone : costs.interBits(own);
    state.add(fresh / 2);
    state.add(frame.isKey() ? 0 : 2 * (costs.interBits(own + 1) - fresh) - 1.5);
    state.add(frame.isKey() ? 0 : costs.interBits(own + 3) - fresh - 2);
    state.add(frame.isKey() ? 0 : costs.freshError(own) - costs.error(own) + 1);
  }

  /** With nothing after a frame in sight, its importance is a guess that the rest already holds. */
  private void addImportance(Inputs state, int index) {
    ComingFrame frame = frames.get(index);
    Optional<Importance> known = frame.importance().filter(_ -> frame.sight() > 0);
    double offset = known.map(Importance::offset).orElse(0.0);
    state.add(known.isPresent() ? offset - 1.5 : 0);
    state.add(known.map(own -> 3 * own.spread() - 1.5).orElse(0.0));
    for (int ahead : new int[] {1, 4}) {
      state.add(
          known
              .flatMap(_ -> frames.get(Math.min(index + ahead, frames.size() - 1)).importance())
              .map(later -> 2 * (later.offset() - offset))
              .orElse(0.0));
    }
  }

  private double meanAfter(double[] values, int index, int reach) {
    // Beyond the look-ahead all frames are alike, so the first of those stands for the others.
    ComingFrame frame = frames.get(index);
    long count =
        Math.min(
            Math.min(reach, frame.sight() + 1),
            Math.min(frame.dependents(), values.length - index - 1L));
    double sum = 0;
    for (int i = 1; i <= count; i++) {
      sum += values[index + i];
    }
    return count == 0 ? values[index] : sum / (double) count;
  }
}
