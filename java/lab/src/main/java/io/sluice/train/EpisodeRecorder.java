package io.sluice.train;

import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.policy.Actor;
import io.sluice.codec.Action;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.train.env.Environment;
import io.sluice.train.env.Reward;
import io.sluice.train.env.RewardWeights;
import io.sluice.train.env.Rollout;
import io.sluice.train.sac.Replay;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Stands between the encoder and an exploring agent, and writes each step into the replay. */
final class EpisodeRecorder implements RateController {
  private static final double MAX_HINDSIGHT = 4;

  private final Environment environment;
  private final Actor actor;
  private final RateController agent;
  private final Replay replay;
  private final int[] rowOfFrame;
  private final List<Outcome> outcomes = new ArrayList<>();
  private final List<Reward.Terms> rewards = new ArrayList<>();
  private @Nullable Action planned;

  /** Takes the places in the replay of the environment's episodes. */
  EpisodeRecorder(
      Environment environment, Actor actor, Replay replay, List<Replay.Trajectory> places) {
    rowOfFrame = places.stream().flatMapToInt(Replay.Trajectory::rows).toArray();
    this.environment = environment;
    this.actor = actor;
    agent = environment.agent(actor);
    this.replay = replay;
  }

  /**
   * Returns the terms of a step's reward, which replay keeps apart so that new weights reach them.
   */
  static Reward.Terms termsOf(Rows rows, int row) {
    int first = Row.width(rows.actions());
    return new Reward.Terms(
        rows.get(row, first),
        rows.get(row, first + 1),
        rows.get(row, first + 2),
        rows.get(row, first + 3));
  }

  @Override
  public Action plan(Observation observation) {
    planned = agent.plan(observation);
    return planned;
  }

  @Override
  public boolean reorders() {
    return agent.reorders();
  }

  @Override
  public void close() {
    agent.close();
  }

  @Override
  public void observe(Outcome outcome) {
    int row = rowOfFrame[outcomes.size()];
    outcomes.add(outcome);
    var sofar = new Rollout(outcomes);
    replay.store(row, actor.row(), actor.picture().memory());
    Rows rows = replay.rows();
    Reward.Terms terms =
        environment.reward().of(sofar, outcome.repeated() || !outcome.action().equals(planned));
    double[] values = {terms.quality(), terms.drift(), terms.accuracy(), terms.floor()};
    for (int i = 0; i < values.length; i++) {
      rows.set(row, Row.width(rows.actions()) + i, environment.weight() * (float) values[i]);
    }
    rows.set(row, Row.STAKE, environment.weight() * environment.stake(outcomes.size() - 1));
    int step = outcomes.size() - 1;
    rows.set(row, Row.SKIPPED, Row.SKIPPED_UNIT * (step - 1 - environment.parent(step)));
    double[] hindsight = environment.hindsight(sofar);
    for (int i = 0; i < hindsight.length; i++) {
      rows.set(row, Row.STATE + i, Math.clamp(hindsight[i], -MAX_HINDSIGHT, MAX_HINDSIGHT));
    }
    rewards.add(termsOf(rows, row));
    agent.observe(outcome);
  }

  /** Returns the episode's total reward. */
  double total(RewardWeights weights) {
    return rewards.stream().mapToDouble(weights::weigh).sum();
  }
}
