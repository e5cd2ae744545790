package io.sluice.agent;

import io.sluice.agent.nn.Rows;
import io.sluice.codec.Action;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;

/** One kind of action: the state that it is chosen from, and the lambda and scale that it means. */
sealed interface Actions permits PacedActions, OffsetActions, DirectActions, WindowedActions {
  /** Writes the named part of the state, and which actions are in play. */
  void describe(Observation now, Picture picture, Rows row);

  /** Turns values from -1 to 1 into the frame's lambda and scale. */
  Action interpret(Observation now, float[] action);

  void observe(Outcome outcome);

  /** Gives up the map of offsets, if it has one. */
  default void leaveMapFlat() {}
}
