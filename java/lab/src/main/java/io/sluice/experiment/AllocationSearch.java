package io.sluice.experiment;

import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.train.env.Rollout;
import io.sluice.train.env.Validation;
import java.util.Arrays;
import java.util.List;

/**
 * Measures what there is to win: searches for the lambdas that give one clip the least rate at
 * equal PSNR, with hindsight and no target to hold.
 */
public final class AllocationSearch {
  /** The offsets in log lambda that the search moves, in the order of {@link Found#offsets}. */
  public static final List<String> TERMS =
      List.of("intra", "every 2nd", "every 4th", "every 8th", "taper", "tilt");

  private static final double[] START = {2, 0.3, 0.7, 0.3, 0.5, 0};
  private static final double[] STEPS = {0.5, 0.25};
  private static final double TAPER_FRAMES = 6;

  private AllocationSearch() {}

  /**
   * The best allocation that was found.
   *
   * @param offsets one for each of {@link #TERMS}. Taper lowers a GOP's last frames, and tilt
   *     raises the clip's start against its end
   * @param score against fixed lambda
   */
  public record Found(List<Double> offsets, Validation.Score score) {}

  /** Searches by coordinate descent. The worst frame may lose at most 1.5 dB. */
  public static Found search(CodecModel model, Validation.Case problem) {
    double[] best = START.clone();
    double base = Math.log(problem.fixed().outcomes().getLast().action().lambda()) - 0.5;
    Rollout run = code(model, problem, base, best);
    for (double step : STEPS) {
      // Staying near the fixed run's rate keeps the comparison from leaning on the slope.
      base -= Math.log(run.bitsPerFrame() / problem.fixed().bitsPerFrame()) / 0.6;
      run = code(model, problem, base, best);
      for (int term = 0; term < best.length; term++) {
        for (int direction = 1, moves = 0; direction >= -1 && moves == 0; direction -= 2) {
          while (moves < 4) {
            double[] tried = best.clone();
            tried[term] += direction * step;
            Rollout other = code(model, problem, base, tried);
            if (cost(problem, other) >= cost(problem, run)) {
              break;
            }
            best = tried;
            run = other;
            moves++;
          }
        }
      }
    }
    return new Found(Arrays.stream(best).boxed().toList(), problem.score(run));
  }

  private static double cost(Validation.Case problem, Rollout run) {
    Validation.Score score = problem.score(run);
    double surplus =
        problem.slope() * Math.log(run.bitsPerFrame() / problem.fixed().bitsPerFrame());
    return score.rateChange() + 10 * Math.max(0, surplus - score.worstFrame() - 1.5);
  }

  private static Rollout code(
      CodecModel model, Validation.Case problem, double base, double[] offsets) {
    int frames = problem.clip().length();
    var planned =
        new RateController() {
          @Override
          public Action plan(Observation now) {
            int position = now.gopPosition();
            long dependents = now.dependents(0);
            double logLambda = base - offsets[4] * Math.exp(-dependents / TAPER_FRAMES);
            logLambda += offsets[5] * (0.5 - (double) now.index() / frames);
            for (int term = 1; term <= 3; term++) {
              // Less its mean, so that deepening a pattern hardly moves the rate.
              logLambda +=
                  position == 0
                      ? 0
                      : offsets[term] * ((position % (1 << term) == 0 ? 1 : 0) - 1.0 / (1 << term));
            }
            logLambda += position == 0 ? offsets[0] : 0;
            return new Action(model.lambdaRange().clamp(Math.exp(logLambda)), 1);
          }

          @Override
          public void observe(Outcome outcome) {
            // The allocation is settled before the run.
          }
        };
    return Rollout.play(model, problem.clip(), problem.scenario(), planned);
  }
}
