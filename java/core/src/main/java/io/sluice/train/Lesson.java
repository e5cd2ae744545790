package io.sluice.train;

import io.sluice.agent.AgentController;
import io.sluice.agent.Rows;
import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.rule.Planner;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** A scene, a task on it, and how each step of an episode there is rewarded. */
sealed interface Lesson permits PaperLesson, TunedLesson {
  Clip clip();

  Task task();

  /**
   * Writes a step's reward terms, and what the critics may know that the actor may not.
   *
   * @param sofar the episode's outcomes, this step's included
   * @param proposal what the feedback rule made of this step
   * @param buffer the decoder's buffer before this step
   */
  void judge(
      List<Outcome> sofar,
      Planner.Proposal proposal,
      Optional<Observation.Buffer> buffer,
      Rows rows,
      int row);

  /** Plays an episode into the replay, and returns its total reward. */
  default double play(
      CodecModel model, AgentController agent, Replay replay, RewardWeights weights) {
    Replay.Trajectory trajectory = replay.add(clip().length());
    var sofar = new ArrayList<Outcome>();
    var recorder =
        new RateController() {
          private Optional<Observation.Buffer> buffer = Optional.empty();

          @Override
          public Action plan(Observation observation) {
            buffer = observation.buffer();
            return agent.plan(observation);
          }

          @Override
          public void observe(Outcome outcome) {
            int row = trajectory.first() + sofar.size();
            sofar.add(outcome);
            replay.store(row, agent.row(), agent.picture());
            judge(sofar, agent.proposal(), buffer, replay.rows(), row);
            agent.observe(outcome);
          }
        };
    Run.play(model, clip(), task(), recorder);
    return IntStream.range(trajectory.first(), trajectory.first() + trajectory.length())
        .mapToDouble(row -> weights.reward(replay.rows(), row))
        .sum();
  }
}
