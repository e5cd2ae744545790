package io.sluice.train;

import io.sluice.codec.Action;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.train.env.Rollout;
import io.sluice.train.env.Validation;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * The toy codec's best allocation over a GOP, by dynamic programming on the reference's base
 * lambda.
 */
final class ToyOptimum {
  private static final int STEPS = 80;
  private static final double LOWEST = Math.log(ToyCodec.LAMBDAS.min());
  private static final double STEP = (Math.log(ToyCodec.LAMBDAS.max()) - LOWEST) / STEPS;

  private final double price;
  private final double[][] worthFrom;

  /** Takes the decibels that a byte is worth, at a hardness of one. */
  private ToyOptimum(int gop, double price) {
    this.price = price;
    worthFrom = new double[gop + 1][STEPS + 2];
    for (int frame = gop - 1; frame > 0; frame--) {
      for (int step = 0; step <= STEPS; step++) {
        double reference = LOWEST + step * STEP;
        worthFrom[frame][step] = worth(frame, reference, bestBase(frame, reference));
      }
    }
  }

  /** Scores the best allocation of about the fixed run's size. */
  static Validation.Score score(Validation.Case problem) {
    double low = 1e-4;
    double high = 1;
    Rollout run = problem.fixed();
    while (high / low > 1.02) {
      double price = Math.sqrt(low * high);
      var controller = new ToyOptimum(problem.gop(), price).controller();
      run = Rollout.play(new ToyCodec(), problem.clip(), problem.scenario(), controller);
      if (run.bitsPerFrame() > problem.fixed().bitsPerFrame()) {
        low = price;
      } else {
        high = price;
      }
    }
    return problem.score(run);
  }

  private RateController controller() {
    return new RateController() {
      private double reference;

      @Override
      public Action plan(Observation now) {
        reference = now.gopPosition() == 0 ? Double.NaN : reference;
        double base = bestBase(now.gopPosition(), reference);
        reference = ToyCodec.code(1, reference, base, 1).base();
        return new Action(Math.exp(base), 1);
      }

      @Override
      public void observe(Outcome outcome) {
        // The formula has said it all.
      }
    };
  }

  private double bestBase(int frame, double reference) {
    return IntStream.rangeClosed(0, STEPS)
        .mapToObj(step -> LOWEST + step * STEP)
        .max(Comparator.comparingDouble(base -> worth(frame, reference, base)))
        .orElseThrow();
  }

  private double worth(int frame, double reference, double base) {
    ToyCodec.Result result = ToyCodec.code(1, reference, base, 1);
    double place = Math.clamp((result.base() - LOWEST) / STEP, 0, STEPS);
    double[] later = worthFrom[frame + 1];
    int below = (int) place;
    return result.psnr()
        - price * result.bytes()
        + later[below]
        + (place - below) * (later[below + 1] - later[below]);
  }
}
