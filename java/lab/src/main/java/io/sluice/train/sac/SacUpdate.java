package io.sluice.train.sac;

import io.sluice.agent.nn.Exploration;
import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** Soft Actor-Critic's update: steps 2 to 6 of the paper's Algorithm 1. */
public final class SacUpdate {
  private static final int BATCH_TRAJECTORIES = 32;
  // The paper's xi: the share of itself that a target network keeps. The appendix has it reversed.
  private static final double POLYAK = 0.995;
  private static final int WARM_UP_ITERATIONS = 10;
  // The most of a run for which the actor waits.
  private static final double MOST_LEAD = 0.15;

  private final Hyperparameters settings;
  private final ActorCritic networks;
  private final Replay replay;

  /** Prepares to train these networks from this replay. */
  public SacUpdate(Hyperparameters settings, ActorCritic networks, Replay replay) {
    this.settings = settings;
    this.networks = networks;
    this.replay = replay;
  }

  /**
   * Takes one iteration's gradient steps.
   *
   * @param progress from 0 at the start of training to 1 at its end
   * @param rewardOfRow gives the reward of a row of the replay
   */
  public Losses run(
      int iteration, double progress, IntToDoubleFunction rewardOfRow, RandomGenerator random) {
    Exploration exploration = settings.exploration(progress);
    double warmth = Math.min(1, (iteration + 1.0) / WARM_UP_ITERATIONS);
    Rows rows = replay.rows();
    var criticLosses = new DoubleSummaryStatistics();
    var actorLosses = new ArrayList<ActorCritic.ActorLoss>();
    for (int draw = 0; draw < settings.batches(); draw++) {
      Replay.Batch batch = replay.sample(BATCH_TRAJECTORIES, random);
      // Step 2: y = r + gamma (min Q' - epsilon log pi), by the target networks.
      TdTargets targets = computeTargets(batch, rewardOfRow, exploration);
      for (int[] steps : minibatches(targets, batch.rows().length, random)) {
        rows.choose(Arrays.stream(steps).map(step -> batch.rows()[step]).toArray());
        boolean actorsTurn = (iteration + criticLosses.getCount()) % 2 == 0;
        // Step 3: move both critics' Q toward y.
        criticLosses.accept(
            networks.updateCritics(
                rows,
                targets.of(steps),
                warmth * settings.criticRate().at(progress),
                replay.keepsPictures()));
        // Step 4: every second time, move the actor down epsilon log pi - min Q.
        if (actorsTurn && (iteration >= settings.criticsLead() || progress >= MOST_LEAD)) {
          actorLosses.add(
              networks.updateActor(
                  rows, exploration, random, warmth * settings.actorRate().at(progress)));
        }
        // Step 5: the Polyak update of the target networks.
        networks.updateTargets(POLYAK);
        // Step 6: in the first stage, move the extractor by the critics' loss.
        if (replay.keepsPictures()) {
          networks.updateExtractor(rows, replay.pictures(), settings.extractorRate());
        }
      }
    }
    return new Losses(
        criticLosses.getAverage(),
        actorLosses.stream().mapToDouble(ActorCritic.ActorLoss::loss).average().orElse(Double.NaN),
        actorLosses.stream()
            .mapToDouble(ActorCritic.ActorLoss::entropy)
            .average()
            .orElse(Double.NaN));
  }

  private TdTargets computeTargets(
      Replay.Batch batch, IntToDoubleFunction rewardOfRow, Exploration exploration) {
    Rows rows = replay.rows();
    rows.choose(batch.rows());
    if (replay.keepsPictures()) {
      networks.policy().extractor().embed(replay.pictures(), rows);
    }
    return new TdTargets(
        batch.lengths(),
        Arrays.stream(batch.rows())
            .map(row -> Math.round(rows.get(row, Row.SKIPPED) / Row.SKIPPED_UNIT))
            .toArray(),
        Arrays.stream(batch.rows()).mapToDouble(rewardOfRow).toArray(),
        networks.value(rows, exploration),
        settings.discount(),
        settings.trace());
  }

  /** Deals a batch's steps at random into minibatches of about equal size. Pairs stay together. */
  private List<int[]> minibatches(TdTargets targets, int steps, RandomGenerator random) {
    var groups = new ArrayList<>(targets.cancelWithinPairs());
    Collections.shuffle(groups, random);
    int size = groups.size();
    int count = Math.ceilDiv(steps, settings.minibatchRows());
    return IntStream.range(0, count)
        .mapToObj(i -> groups.subList(i * size / count, (i + 1) * size / count))
        .map(part -> part.stream().flatMapToInt(Arrays::stream).toArray())
        .toList();
  }
}
