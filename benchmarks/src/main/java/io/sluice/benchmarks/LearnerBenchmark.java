package io.sluice.benchmarks;

import io.sluice.agent.nn.Row;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Policy;
import io.sluice.control.rule.Cascade;
import io.sluice.tensor.Shim;
import io.sluice.train.Recipe;
import io.sluice.train.sac.ActorCritic;
import io.sluice.train.sac.Losses;
import io.sluice.train.sac.Replay;
import io.sluice.train.sac.SacUpdate;
import java.lang.foreign.Arena;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * Sampling a replay of 2,000 trajectories, and one SAC update on 32 of them, of 32 frames each,
 * with the extractor frozen.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(1)
@Warmup(iterations = 2, time = 2)
@Measurement(iterations = 5, time = 2)
public class LearnerBenchmark {
  private static final int TRAJECTORIES = 2000;
  private static final int FRAMES = 32;
  private static final int LATE_ITERATION = 1000;

  private final SplittableRandom random = new SplittableRandom(1);
  private final Replay replay =
      new Replay(Arena.ofAuto(), TRAJECTORIES * FRAMES, TRAJECTORIES, 0, 2, "cpu");
  private final Recipe recipe = Recipe.PAPER;
  private final SacUpdate learner =
      new SacUpdate(
          recipe.sac(),
          new ActorCritic(
              Policy.untrained(
                  "lite",
                  new Design(Design.Steering.WINDOWED, true, true, Cascade.FLAT, FRAMES),
                  random),
              recipe.sac().critic(),
              recipe.sac().weightDecay(),
              random),
          replay);

  @Setup
  public void fill() {
    Shim.setThreads(1);
    for (int i = 0; i < TRAJECTORIES; i++) {
      int first = replay.add(FRAMES).first();
      for (int row = first; row < first + FRAMES; row++) {
        for (int column = 0;
            column < replay.rows().slice(row, 1).byteSize() / Float.BYTES;
            column++) {
          replay.rows().set(row, column, random.nextDouble(0.1, 0.9));
        }
      }
    }
  }

  /** Sampling moves row numbers alone: the networks read the rows where they lie. */
  @Benchmark
  public int sampleReplay() {
    int[] rows = replay.sample(32, random).rows();
    replay.rows().choose(rows);
    return rows.length;
  }

  /** Targets, then eight steps of both critics and the target networks, and four of the actor. */
  @Benchmark
  public Losses update() {
    return learner.run(LATE_ITERATION, 0.5, row -> replay.rows().get(row, Row.width(2)), random);
  }
}
