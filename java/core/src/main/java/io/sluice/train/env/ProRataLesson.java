package io.sluice.train.env;

import io.sluice.agent.ActionRange;
import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import java.util.random.RandomGenerator;

/**
 * The paper's episode: one GOP, a target that random actions reached, and a reward of distortion
 * and distance from the budget.
 *
 * @param clip the scene
 * @param scenario its target
 */
public record ProRataLesson(Clip clip, Scenario scenario) implements Lesson {
  /** Draws a scene, and a target for it. */
  public static ProRataLesson draw(
      CodecModel model, Scenes scenes, int frames, RandomGenerator random) {
    Clip clip = scenes.draw(frames, random);
    LambdaRange span = ActionRange.inVersion1(model.lambdaRange()).lambdas();
    double octaves = Math.log(span.max() / span.min());
    // Actions drawn over the whole range would average out to the same target every time.
    double centre = random.nextDouble();
    var wandering =
        new RateController() {
          @Override
          public Action plan(Observation observation) {
            double place = Math.clamp(centre + random.nextDouble(-0.2, 0.2), 0, 1);
            return new Action(
                span.clamp(span.min() * Math.exp(place * octaves)), random.nextDouble(0.5, 1));
          }

          @Override
          public void observe(Outcome outcome) {
            // Only the total matters.
          }
        };
    Rollout run = Rollout.play(model, clip, Scenario.steady(frames, Double.NaN), wandering);
    return new ProRataLesson(clip, Scenario.steady(frames, run.bitsPerFrame()));
  }

  @Override
  public Reward reward() {
    return new ProRataReward(scenario, clip.length());
  }
}
