package io.sluice.agent.pacing;

import io.sluice.codec.Action;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.Function;

/** Looks for a log lambda, not below a floor, whose bits lie between two bounds. */
record LambdaSearch(double low, double high, double floor, double slope) {
  private static final int MOST_TRIALS = 6;
  private static final double SHORTEST = 0.5;

  Action run(
      double first,
      double aim,
      DoubleFunction<Action> actions,
      Function<Action, Optional<Long>> trials) {
    double margin = Math.min((high - low) / 2, Math.max(low, aim / 4));
    double goal = Math.max(Math.min(aim, high - margin), low + margin);
    double logLambda = first;
    double below = Double.NEGATIVE_INFINITY;
    double above = Double.POSITIVE_INFINITY;
    Action action = actions.apply(logLambda);
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
      double bits = trials.apply(action).map(Long::doubleValue).orElse(low);
      // A step down from too many bits must not end far short, or every frame would take it.
      double least = Double.isFinite(above) ? Math.max(low, SHORTEST * goal) : low;
      if (bits >= least && bits <= high) {
        return action;
      }
      below = bits < least ? logLambda : below;
      above = bits > high ? logLambda : above;
      logLambda += Math.clamp(Math.log(goal / bits) / slope, -3, bits < goal / 4 ? 0.7 : 3);
      logLambda = logLambda > below && logLambda < above ? logLambda : (below + above) / 2;
      Action next = actions.apply(Math.max(logLambda, floor));
      // Above the codec's range, as after a black picture, a step down changes nothing.
      while (next.equals(action) && bits > high && logLambda > floor) {
        above = logLambda;
        logLambda -= 0.5;
        next = actions.apply(Math.max(logLambda, floor));
      }
      if (next.equals(action)) {
        return action;
      }
      action = next;
    }
    // Too few bits can be made up for later.
    return Double.isFinite(below) && Double.isFinite(above) ? actions.apply(below) : action;
  }
}
