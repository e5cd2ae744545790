package io.sluice.train.sac;

import io.sluice.agent.nn.Mlp;
import io.sluice.agent.nn.Row;
import io.sluice.agent.policy.Policy;
import java.util.random.RandomGenerator;

/** How a critic learns what an action is worth. */
public enum Critic {
  /** It takes the actions as inputs, as in the paper. */
  ORDINARY,
  /**
   * It predicts a slope and a curvature for each action. An action that changes the return only
   * slightly would be ignored as an input.
   */
  QUADRATIC;

  private static final int HIDDEN = 96;

  Mlp create(Policy policy, RandomGenerator random) {
    int actions = policy.design().actions();
    int inputs = this == ORDINARY ? actions : 0;
    int outputs = ActorCritic.QUANTILES + 2 * (actions - inputs);
    return new Mlp(Row.CRITIC_INPUTS, HIDDEN, outputs, inputs).randomize(random);
  }
}
