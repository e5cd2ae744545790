package io.sluice.train.env;

import io.sluice.agent.policy.Actor;
import io.sluice.control.RateController;
import java.util.List;

/** A scene, a scenario for it, and how an episode there is rewarded. */
public sealed interface Environment permits PacedEnvironment, PaperEnvironment {
  /** Returns the scene. */
  Clip clip();

  /** Returns what the agent is asked to do. */
  Scenario scenario();

  /** Returns how its steps are judged. */
  Reward reward();

  /** Returns the lengths of its episodes, which follow each other. */
  List<Integer> episodes();

  /** Returns the agent that plays an episode here with this actor. */
  RateController agent(Actor actor);

  /** Returns the last step that a step's frame is predicted from. */
  default int parent(int step) {
    return step - 1;
  }

  /** Returns how much rides on a frame's actions. */
  default double stake(int frame) {
    return 1;
  }

  /** Returns how much this environment counts beside others, up to 1. */
  default double weight() {
    return 1;
  }

  /** Returns what the critics may know of a rollout's last step, and the actor may not. */
  double[] hindsight(Rollout sofar);

  /** Returns what its rollouts so far teach the model of the codec. */
  default List<Example> frameExamples() {
    return List.of();
  }

  /** Returns what it teaches of frames that are not in sight. */
  default List<Example> outlookExamples() {
    return List.of();
  }
}
