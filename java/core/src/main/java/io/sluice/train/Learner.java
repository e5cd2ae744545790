package io.sluice.train;

import io.sluice.agent.ActorCritic;
import io.sluice.agent.Exploration;
import io.sluice.agent.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Soft Actor-Critic's update: steps 2 to 6 of the paper's training algorithm. */
final class Learner {
  private static final int TRAJECTORIES = 32;
  private static final int QUANTILES = ActorCritic.QUANTILES;
  // The paper's xi. It is the share that a delayed network keeps; the appendix has it the other
  // way.
  private static final double KEEP = 0.995;
  private static final int WARM_UP_ITERATIONS = 10;

  private final Recipe recipe;
  private final ActorCritic networks;
  private final Replay replay;

  Learner(Recipe recipe, ActorCritic networks, Replay replay) {
    this.recipe = recipe;
    this.networks = networks;
    this.replay = replay;
  }

  /**
   * Takes one iteration's gradient steps, and returns the critics' mean loss.
   *
   * @param progress from 0 at the start of training to 1 at its end
   */
  double update(int iteration, double progress, RewardWeights weights, RandomGenerator random) {
    Recipe.Updates updates = recipe.updates();
    Exploration exploration = recipe.exploration(progress);
    double warmth = Math.min(1, (iteration + 1.0) / WARM_UP_ITERATIONS);
    double criticRate = warmth * updates.criticRate().at(progress);
    Rows rows = replay.rows();
    double loss = 0;
    int steps = 0;
    for (int round = 0; round < updates.rounds(); round++) {
      List<Replay.Trajectory> drawn = draw(random);
      int[] all =
          drawn.stream()
              .flatMapToInt(t -> IntStream.range(t.first(), t.first() + t.length()))
              .toArray();
      rows.choose(all);
      if (replay.keepsPictures()) {
        networks.policy().extractor().embed(replay.pictures(), rows);
      }
      float[] targets = targets(drawn, networks.value(rows, exploration), weights);

      for (int[] batch : batches(all.length, random)) {
        rows.choose(Arrays.stream(batch).map(i -> all[i]).toArray());
        var wanted = new float[batch.length * QUANTILES];
        for (int i = 0; i < batch.length; i++) {
          System.arraycopy(targets, batch[i] * QUANTILES, wanted, i * QUANTILES, QUANTILES);
        }
        loss +=
            replay.keepsPictures()
                ? networks.stepCriticsAndExtractor(
                    rows, replay.pictures(), wanted, criticRate, updates.extractorRate())
                : networks.stepCritics(rows, wanted, criticRate);
        if ((iteration + steps++) % 2 == 0 && iteration >= updates.criticsLead()) {
          networks.stepActor(rows, exploration, random, warmth * updates.actorRate().at(progress));
        }
        networks.soften(KEEP);
      }
    }
    return loss / steps;
  }

  /** Draws neighbours together: where they mirror each other's noise, their errors cancel. */
  List<Replay.Trajectory> draw(RandomGenerator random) {
    List<Replay.Trajectory> kept = replay.trajectories();
    if (kept.size() <= TRAJECTORIES) {
      return kept;
    }
    int together = Math.min(2, recipe.episodes().perScene());
    int groups = kept.size() / together;
    var drawn = new ArrayList<Replay.Trajectory>();
    random
        .ints(0, groups)
        .distinct()
        .limit(TRAJECTORIES / together)
        .map(group -> kept.size() - group * together)
        .forEach(end -> drawn.addAll(kept.subList(end - together, end)));
    return drawn;
  }

  /**
   * Returns each step's target quantiles: its reward, plus the next state's soft value, plus a
   * fading sum of the later steps' surprises (Harutyunyan et al., 2016). A surprise is measured
   * against the action that was taken, so old trajectories stay of use as the policy moves on.
   */
  private float[] targets(
      List<Replay.Trajectory> drawn, ActorCritic.Values values, RewardWeights weights) {
    double discount = recipe.updates().discount();
    var targets = new float[values.quantiles().length];
    int start = 0;
    for (Replay.Trajectory trajectory : drawn) {
      double surprise = 0;
      for (int step = trajectory.length() - 1; step >= 0; step--) {
        int at = start + step;
        double reward = weights.reward(replay.rows(), trajectory.first() + step);
        double mean = 0;
        for (int q = 0; q < QUANTILES; q++) {
          double next =
              step + 1 < trajectory.length() ? values.quantiles()[(at + 1) * QUANTILES + q] : 0;
          double target = reward + discount * (next + recipe.updates().trace() * surprise);
          targets[at * QUANTILES + q] = (float) target;
          mean += target / QUANTILES;
        }
        surprise = mean - values.taken()[at];
      }
      start += trajectory.length();
    }
    return targets;
  }

  /** Deals the numbers below {@code count} at random into batches of about equal size. */
  private List<int[]> batches(int count, RandomGenerator random) {
    var order = new int[count];
    for (int i = 0; i < count; i++) {
      int other = random.nextInt(i + 1);
      order[i] = order[other];
      order[other] = i;
    }
    int batches = Math.ceilDiv(count, recipe.updates().batchRows());
    return IntStream.range(0, batches)
        .mapToObj(i -> Arrays.copyOfRange(order, i * count / batches, (i + 1) * count / batches))
        .toList();
  }
}
