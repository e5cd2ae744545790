package io.sluice.train;

import io.sluice.agent.AgentController;
import io.sluice.agent.Rows;
import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.Distortion;
import io.sluice.codec.LambdaRange;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.rule.Planner;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;

/**
 * The paper's episode: one GOP, a target that random actions reached, and a reward of distortion
 * and distance from the budget.
 *
 * @param clip the scene
 * @param task its target
 */
record PaperLesson(Clip clip, Task task) implements Lesson {
  // The paper does not give D's scale. At this one, its delta and eta weigh about alike.
  private static final double DISTORTION_SCALE = 100.0 / (255 * 255);

  static PaperLesson draw(CodecModel model, Scenes scenes, int frames, RandomGenerator random) {
    Clip clip = scenes.draw(frames, random);
    LambdaRange span = AgentController.directRange(model.lambdaRange());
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
    Run run = Run.play(model, clip, Task.steady(frames, Double.NaN), wandering);
    return new PaperLesson(clip, Task.steady(frames, run.bitsPerFrame()));
  }

  @Override
  public void judge(
      List<Outcome> sofar,
      Planner.Proposal proposal,
      Optional<Observation.Buffer> buffer,
      Rows rows,
      int row) {
    int frames = sofar.size();
    Distortion error = sofar.getLast().distortion();
    double mse = (6 * error.mseY() + error.mseU() + error.mseV()) / 8;
    // |R_rem| is read as the distance from the pro-rata budget: taken literally, it pays to spend
    // early.
    double spent = new Run(sofar).bits(0, frames);
    double distance = Math.abs(task.granted(0, frames) - spent) / task.granted(0, clip.length());
    rows.set(row, RewardWeights.QUALITY, -DISTORTION_SCALE * mse);
    rows.set(row, RewardWeights.DRIFT, distance * frames / clip.length());
    rows.set(row, RewardWeights.ACCURACY, frames == clip.length() ? distance : 0);
  }
}
