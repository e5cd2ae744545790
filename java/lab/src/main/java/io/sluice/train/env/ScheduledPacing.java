package io.sluice.train.env;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.agent.pacing.Pacing;
import io.sluice.agent.pacing.RateForecast;
import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.rule.Budget;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.random.RandomGenerator;

/**
 * Base lambdas that were drawn beforehand. No feedback ties one action to all later ones, and the
 * forecast learns what a base lambda causes, and not what it answers.
 */
final class ScheduledPacing implements Pacing {
  private final RateForecast forecast;
  private final double[] bases;
  private final int asked;
  private final RandomGenerator random;
  private final List<Question> questions = new ArrayList<>();
  private int frame;

  private record Question(int frame, float[] inputs, double roughBits) {}

  /** Before each frame, it notes what the forecast is told of so many of the coming ones. */
  ScheduledPacing(RateForecast forecast, double[] bases, int asked, RandomGenerator random) {
    this.forecast = forecast;
    this.bases = bases.clone();
    this.asked = asked;
    this.random = random;
  }

  @Override
  public double base(Observation now) {
    if (asked > 0) {
      int end = Math.min(bases.length, frame + Budget.MAX_FRAMES);
      double[] rough = forecast.describe(now, Arrays.copyOfRange(bases, frame, end));
      // The first forecast has the least to go on, and the most to decide.
      for (int i = 0; i < (frame == 0 ? 12 * asked : asked); i++) {
        int ahead = i == 0 ? 0 : random.nextInt(rough.length);
        if (!forecast.isExtrapolated(ahead)) {
          float[] inputs = forecast.rows().slice(ahead, 1).toArray(JAVA_FLOAT);
          questions.add(new Question(frame + ahead, inputs, rough[ahead]));
        }
      }
    }
    return bases[frame];
  }

  @Override
  public Action settle(Observation now, double wanted, DoubleFunction<Action> actions) {
    return actions.apply(wanted);
  }

  @Override
  public void observe(Outcome outcome, double logLambda) {
    forecast.advance(outcome.type() == FrameType.INTRA, bases[frame++]);
  }

  /** Answers those notes from the finished run. */
  List<ForecastExample> examples(Rollout run) {
    double mean = run.bitsPerFrame();
    return questions.stream()
        .map(
            asking -> {
              double bits = run.bits(asking.frame(), asking.frame() + 1);
              return new ForecastExample(
                  asking.inputs(),
                  asking.roughBits() / mean,
                  Math.max(bits - RateForecast.OVERHEAD_BITS, 0) / mean);
            })
        .toList();
  }
}
