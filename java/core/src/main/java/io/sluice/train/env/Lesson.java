package io.sluice.train.env;

import io.sluice.agent.AgentController;
import io.sluice.agent.pacing.Pacing;
import io.sluice.agent.pacing.RateForecast;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** A scene, a scenario for it, and how an episode there is rewarded. */
public sealed interface Lesson permits PacedLesson, PaperLesson, ProRataLesson, OffsetLesson {
  /** Returns the scene. */
  Clip clip();

  /** Returns what the agent is asked to do. */
  Scenario scenario();

  /** Returns how its steps are judged. */
  Reward reward();

  /** Returns the lengths of its episodes, which follow each other. */
  default List<Integer> episodes() {
    return List.of(clip().length());
  }

  /** Returns what sets a paced policy's level, in place of a target. */
  default Optional<Function<RateForecast, Pacing>> pacing() {
    return Optional.empty();
  }

  /** Returns how much rides on a frame's actions, beyond what the agent itself says. */
  default double stake(int frame) {
    return 1;
  }

  /** Returns how much this lesson counts beside others, up to 1. */
  default double weight() {
    return 1;
  }

  /** Returns what the critics may know of a rollout's last step, and the actor may not. */
  default double[] hindsight(Rollout sofar, AgentController agent) {
    return new double[0];
  }
}
