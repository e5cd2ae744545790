package io.sluice.train.sac;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Policy;
import io.sluice.control.rule.Cascade;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SacUpdateTest {
  private static final int CONTEXT = Row.EMBEDDING;
  private static final int CARRIED = CONTEXT + 1;
  private static final int SECOND = CONTEXT + 2;
  private static final int ITERATIONS = 150;
  private static final double[] CONTEXTS = {-1, -0.5, 0, 0.5, 1};

  private final RandomGenerator random = new SplittableRandom(3);

  /**
   * Two steps, in a context c. The first action a costs a^2 at once, and pays c*a only in the
   * second step's reward; the second step's other action b costs (b + c/2)^2. The best are a = c/2
   * and b = -c/2, for a return of c^2/4. Doing nothing returns -c^2/4.
   */
  @ParameterizedTest
  @CsvSource({"QUADRATIC, 0", "QUADRATIC, 0.9", "ORDINARY, 0.9"})
  void findsTheKnownOptimumOfAProblemWithADelayedReward(Critic critic, double trace) {
    var rate = new Decay(3e-3, 3e-4);
    var settings =
        new Hyperparameters(
            critic, 1, trace, 0.2, 0.4, new Decay(0.01, 0.001), rate, rate, 0, 0.5, 6, 64, 0);
    Policy policy =
        Policy.untrained(
            "toy", new Design(Design.Steering.WINDOWED, true, false, Cascade.FLAT, 2), random);
    try (var arena = Arena.ofConfined()) {
      var replay = new Replay(arena, 4002, 2000, 0, 2, "cpu");
      var learner =
          new SacUpdate(
              settings, new ActorCritic(policy, critic, settings.weightDecay(), random), replay);
      var scratch = new Rows(arena, 2, Row.width(2) + 1, 2, "cpu");
      assertThat(play(policy, settings, 1, scratch, 0, 0, 0)).isCloseTo(-0.25, within(1e-6));

      var losses = new ArrayList<Losses>();
      for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        for (int episode = 0; episode < 4; episode++) {
          double context = random.nextDouble(-1, 1);
          double[] noise = {random.nextGaussian(), random.nextGaussian()};
          play(policy, settings, context, replay.rows(), replay.add(2).first(), noise);
          play(
              policy,
              settings,
              context,
              replay.rows(),
              replay.add(2).first(),
              -noise[0],
              -noise[1]);
        }
        losses.add(
            learner.run(
                iteration,
                (double) iteration / ITERATIONS,
                row -> replay.rows().get(row, Row.width(2)),
                random));
      }

      assertThat(losses.getLast().critic()).isLessThan(losses.getFirst().critic() / 2);
      assertThat(losses.getLast().entropy()).isLessThan(losses.getFirst().entropy());
      for (double context : CONTEXTS) {
        double reached = play(policy, settings, context, scratch, 0, 0, 0);
        double best = context / 2;
        assertThat(reached).isCloseTo(best * (context - best), within(0.025));
        assertThat((double) scratch.get(0, Row.action(2))).isCloseTo(best, within(0.13));
        assertThat((double) scratch.get(1, Row.action(2) + 1))
            .isCloseTo(-context / 2, within(0.13));
      }
    }
  }

  private double play(
      Policy policy,
      Hyperparameters settings,
      double context,
      Rows rows,
      int first,
      double... noise) {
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
      float draw = (float) noise[step];
      double action = policy.act(rows, settings.exploration(0), draw, draw)[step];
      rows.set(row, Row.action(2) + step, action);
      double reward =
          step == 0 ? -action * action : context * carried - Math.pow(action + context / 2, 2);
      rows.set(row, Row.width(2), reward);
      total += reward;
      carried = action;
    }
    return total;
  }
}
