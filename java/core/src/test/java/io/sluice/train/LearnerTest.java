package io.sluice.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.sluice.agent.ActorCritic;
import io.sluice.agent.Policy;
import io.sluice.agent.Row;
import io.sluice.agent.Rows;
import java.lang.foreign.Arena;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LearnerTest {
  private static final int CONTEXT = Row.EMBEDDING;
  private static final int CARRIED = CONTEXT + 1;
  private static final int SECOND = CONTEXT + 2;
  private static final int ITERATIONS = 150;
  private static final double[] CONTEXTS = {-1, -0.5, 0, 0.5, 1};

  private final RandomGenerator random = new SplittableRandom(3);

  /**
   * Two steps, in a context c. The first action a costs a^2 at once, and pays c*a only in the
   * second step's reward; the second step's other action b costs (b + c/2)^2. The best are a = c/2
   * and b = -c/2, for a return of c^2/4. Doing nothing returns -c^2/4. Caution k divides the best a
   * by 1 + k.
   */
  @ParameterizedTest
  @CsvSource({"0, 0", "0.9, 0", "0.9, 2"})
  void findsTheKnownOptimumOfAProblemWithADelayedReward(double trace, double caution) {
    var rate = new Recipe.Decay(3e-3, 3e-4);
    var recipe =
        new Recipe(
            "toy",
            Recipe.TUNED.design(),
            new RewardWeights(1, 0, 0, 0),
            new Recipe.Episodes(2, 2, 1, 2000, 0.2, 0.4),
            new Recipe.Updates(
                1, trace, caution, 1, 0.5, 6, 64, new Recipe.Decay(0.01, 0.001), rate, rate, 0, 0));
    Policy policy = Policy.untrained("toy", recipe.design(), random);
    try (var arena = Arena.ofConfined()) {
      var replay = new Replay(arena, 4002, 2000, 0, "cpu");
      var learner =
          new Learner(
              recipe, new ActorCritic(policy, recipe.updates().weightDecay(), random), replay);
      var scratch = new Rows(arena, 2, Replay.WIDTH, "cpu");
      assertThat(play(policy, recipe, 1, 0, scratch, 0)).isCloseTo(-0.25, within(1e-6));

      for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        for (int episode = 0; episode < 8; episode++) {
          play(policy, recipe, random.nextDouble(-1, 1), 1, replay.rows(), replay.add(2).first());
        }
        learner.update(iteration, (double) iteration / ITERATIONS, recipe.reward(), random);
      }

      for (double context : CONTEXTS) {
        double reached = play(policy, recipe, context, 0, scratch, 0);
        double best = context / 2 / (1 + caution);
        assertThat(reached).isCloseTo(best * (context - best), within(0.025 * (1 + caution)));
        assertThat((double) scratch.get(0, Row.ACTION)).isCloseTo(best, within(0.13));
        assertThat((double) scratch.get(1, Row.ACTION + 1)).isCloseTo(-context / 2, within(0.13));
      }
    }
  }

  private double play(
      Policy policy, Recipe recipe, double context, double noise, Rows rows, int first) {
    double total = 0;
    double carried = 0;
    for (int step = 0; step < 2; step++) {
      int row = first + step;
      rows.set(row, CONTEXT, 2 * context);
      rows.set(row, CARRIED, 2 * carried);
      rows.set(row, SECOND, step);
      rows.set(row, Row.STAKE, 1);
      rows.set(row, Row.IN_PLAY + step, 1);
      rows.choose(row);
      float draw = (float) (noise * random.nextGaussian());
      double action = policy.act(rows, recipe.exploration(0), draw, draw)[step];
      rows.set(row, Row.ACTION + step, action);
      double reward =
          step == 0 ? -action * action : context * carried - Math.pow(action + context / 2, 2);
      rows.set(row, RewardWeights.QUALITY, reward);
      total += reward;
      carried = action;
    }
    return total;
  }
}
