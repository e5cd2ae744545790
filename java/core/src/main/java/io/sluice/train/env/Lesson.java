package io.sluice.train.env;

import io.sluice.agent.AgentController;
import java.util.List;

/** A scene, a scenario for it, and how an episode there is rewarded. */
public sealed interface Lesson permits PaperLesson, ProRataLesson, TunedLesson {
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

  /** Returns how much this lesson counts beside others, up to 1. */
  default double weight() {
    return 1;
  }

  /** Returns what the critics may know of a rollout's last step, and the actor may not. */
  default double[] hindsight(Rollout sofar, AgentController agent) {
    return new double[0];
  }
}
