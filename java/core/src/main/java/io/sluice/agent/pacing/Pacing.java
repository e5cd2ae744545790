package io.sluice.agent.pacing;

import io.sluice.codec.Action;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import java.util.function.DoubleFunction;

/** Sets the base lambda that a policy's offsets count from. Each frame calls all three. */
public interface Pacing {
  /** Returns the base lambda for the observed frame. */
  double base(Observation now);

  /**
   * Returns the action for the log lambda that the policy wants, or for one that keeps a limit.
   *
   * @param actions gives the action for any log lambda
   */
  Action settle(Observation now, double wanted, DoubleFunction<Action> actions);

  /** Learns what became of the frame, and the log lambda that it was coded with. */
  void observe(Outcome outcome, double logLambda);
}
