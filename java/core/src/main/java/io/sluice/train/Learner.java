package io.sluice.train;

import io.sluice.agent.ActorCritic;
import io.sluice.agent.Exploration;
import io.sluice.agent.Row;
import io.sluice.agent.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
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
  private static final double CANCELLED = 0.97;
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
      ActorCritic.Values values = networks.value(rows, exploration);
      float[] targets = targets(drawn, values, weights);
      List<int[]> groups = mirrored() ? cancel(drawn, values, targets) : singly(all.length);

      for (int[] batch : batches(groups, random)) {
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
    int together = mirrored() ? 2 : 1;
    int groups = kept.size() / together;
    var drawn = new ArrayList<Replay.Trajectory>();
    random
        .ints(0, groups)
        .distinct()
        .limit(Math.min(groups, TRAJECTORIES / together))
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
        double reward = reward(trajectory.first() + step, weights);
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

  private double reward(int row, RewardWeights weights) {
    Rows rows = replay.rows();
    double action = rows.get(row, Row.IN_PLAY) * rows.get(row, Row.ACTION);
    double fine = recipe.updates().caution() * rows.get(row, Row.STAKE) * action * action;
    return recipe.updates().rewardScale() * (weights.reward(rows, row) - fine);
  }

  private boolean mirrored() {
    return recipe.episodes().perScene() % 2 == 0;
  }

  /**
   * Takes out of the targets most of the surprise that two mirrored steps share, and returns the
   * pairs. What they share comes from the scene, and a critic would blame it on their actions; what
   * sets them apart comes from the noise alone.
   */
  private static List<int[]> cancel(
      List<Replay.Trajectory> drawn, ActorCritic.Values values, float[] targets) {
    var pairs = new ArrayList<int[]>();
    int start = 0;
    for (int i = 0; i < drawn.size(); i += 2) {
      int length = drawn.get(i).length();
      for (int step = 0; step < length; step++) {
        int[] pair = {start + step, start + length + step};
        double shared = 0;
        for (int at : pair) {
          for (int q = 0; q < QUANTILES; q++) {
            shared += (targets[at * QUANTILES + q] - values.taken()[at]) / (2 * QUANTILES);
          }
        }
        for (int at : pair) {
          for (int q = 0; q < QUANTILES; q++) {
            targets[at * QUANTILES + q] -= (float) (CANCELLED * shared);
          }
        }
        pairs.add(pair);
      }
      start += 2 * length;
    }
    return pairs;
  }

  private static List<int[]> singly(int count) {
    return IntStream.range(0, count).mapToObj(i -> new int[] {i}).toList();
  }

  /** Deals groups of steps at random into batches of about equal size. */
  private List<int[]> batches(List<int[]> groups, RandomGenerator random) {
    var order = new ArrayList<>(groups);
    Collections.shuffle(order, random);
    int count = order.size();
    int batches = Math.ceilDiv(count * order.getFirst().length, recipe.updates().batchRows());
    return IntStream.range(0, batches)
        .mapToObj(i -> order.subList(i * count / batches, (i + 1) * count / batches))
        .map(batch -> batch.stream().flatMapToInt(Arrays::stream).toArray())
        .toList();
  }
}
