package io.sluice.train;

import io.sluice.agent.nn.Mlp;
import io.sluice.agent.nn.Optimizer;
import io.sluice.agent.nn.Rows;
import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.baseline.ZhangNetworks;
import io.sluice.control.baseline.ZhangState;
import io.sluice.control.rule.Cascade;
import io.sluice.train.env.Clip;
import io.sluice.train.env.Rollout;
import io.sluice.train.env.Scenario;
import io.sluice.train.env.Scenes;
import io.sluice.train.env.Threads;
import io.sluice.train.sac.Decay;
import java.lang.foreign.Arena;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * Trains the {@code zhang} controller. Each scene is coded with cascades of several depths. Every
 * frame teaches the mapping which lambda gave its rate, and the run of least Lagrangian cost
 * teaches the allocation its shares. (Zhang et al. differentiate through their codec, which bytes
 * forbid.)
 */
public final class ZhangTraining implements AutoCloseable {
  private static final int FRAMES = 32;
  private static final int GROUP = ZhangState.GROUP;
  private static final int WIDTH = ZhangState.WIDTH;
  private static final double[] DEPTHS = {0, 0.7, 1.3, 1.9};
  private static final int RUNS = DEPTHS.length + 1;
  // The examples that a run gives each network.
  private static final int MAPPINGS = FRAMES - 1;
  private static final int ALLOCATIONS = 1 + (FRAMES - 1) / GROUP;
  private static final double JITTER = 0.25;
  private static final int BATCH = 128;
  private static final Decay RATE = new Decay(3e-3, 1e-4);

  private final Arena arena = Arena.ofShared();
  private final CodecModel model;
  private final Threads threads;
  private final Scenes scenes;
  private final RandomGenerator random;
  private final Rows mappings;
  private final Rows allocations;
  private int mappingRows;
  private int allocationRows;

  /** Prepares for at most this many calls of {@link #gather}. */
  public ZhangTraining(
      CodecModel model, List<Clip> clips, int sceneCount, long seed, Threads threads) {
    this.threads = threads;
    this.model = model;
    scenes = new Scenes(clips, arena);
    random = new SplittableRandom(seed);
    int frames = sceneCount * FRAMES * RUNS;
    mappings = new Rows(arena, frames + BATCH, WIDTH + 1, "cpu");
    allocations = new Rows(arena, frames / GROUP + BATCH, WIDTH + GROUP, "cpu");
  }

  /** Codes one new scene, and keeps what it teaches. */
  public void gather() {
    Clip clip = scenes.draw(FRAMES, random);
    double base = Math.log(drawLambda(model.rateHints()));
    double[] jitter =
        IntStream.range(0, FRAMES).mapToDouble(i -> JITTER * random.nextGaussian()).toArray();
    int firstRow = allocationRows;
    // The last run is a richer one, which tells what a bit buys.
    List<Rollout> all =
        threads.map(
            RUNS,
            run ->
                run < DEPTHS.length
                    ? code(clip, base - DEPTHS[run] / 2, DEPTHS[run], jitter, run)
                    : code(clip, base + 0.9, 0, jitter, run));
    mappingRows += RUNS * MAPPINGS;
    allocationRows += RUNS * ALLOCATIONS;
    List<Rollout> runs = all.subList(0, DEPTHS.length);
    double slope = runs.getFirst().slopeTo(all.getLast());
    Rollout best =
        Collections.min(
            runs,
            Comparator.comparingDouble(r -> Math.log(r.bitsPerFrame()) - r.meanPsnr() / slope));
    var bits = new double[GROUP];
    for (int frame = GROUP; frame < FRAMES; frame++) {
      bits[frame % GROUP] += best.bits(frame, frame + 1);
    }
    // Whichever run was the past, the best run's shares are the ones to name.
    for (int row = firstRow; row < allocationRows; row++) {
      for (int place = 0; place < GROUP; place++) {
        allocations.set(
            row, WIDTH + place, Math.log(GROUP * bits[place] / best.bits(GROUP, FRAMES)));
      }
    }
  }

  /** Fits both networks to all that has been gathered, with this many gradient steps each. */
  public ZhangNetworks fit(int steps) {
    ZhangNetworks networks = ZhangNetworks.blank(model.name());
    fit(networks.mapping(), mappings, mappingRows, steps);
    fit(networks.allocation(), allocations, allocationRows, steps);
    return networks;
  }

  private void fit(Mlp network, Rows rows, int count, int steps) {
    var optimizer = new Optimizer(network.randomize(random).parameters(), 0.05);
    for (int step = 0; step < steps; step++) {
      rows.choose(random.ints(BATCH, 0, count).toArray());
      network.fit(rows, optimizer, RATE.at((double) step / steps));
    }
  }

  @Override
  public void close() {
    arena.close();
  }

  private Rollout code(Clip clip, double base, double depth, double[] jitter, int run) {
    var cascade =
        new Cascade(
            model.rateHints().intraOffset() + depth / 4,
            Cascade.twoTiers(depth, depth / 4, GROUP),
            0);
    var state = new ZhangState();
    var teacher =
        new RateController() {
          private int frame;
          private double meanRate;

          @Override
          public Action plan(Observation observation) {
            state.see(observation);
            double logLambda = base + cascade.offset(frame, FRAMES - 1) + jitter[frame];
            return new Action(model.lambdaRange().clamp(Math.exp(logLambda)), 1);
          }

          @Override
          public void observe(Outcome outcome) {
            double rate = (double) outcome.bits() / clip.nominalFormat().pixels();
            double logLambda = Math.log(outcome.action().lambda());
            if (frame > 0) {
              int row = mappingRows + run * MAPPINGS + frame - 1;
              state.write(mappings, row, rate);
              mappings.set(row, WIDTH, logLambda - ZhangState.toLogLambda(0));
              meanRate += (rate - meanRate) / frame;
            }
            if (frame == 1 || (frame > 0 && frame % GROUP == 0)) {
              state.write(
                  allocations, allocationRows + run * ALLOCATIONS + frame / GROUP, meanRate);
            }
            state.record(logLambda, rate);
            frame++;
          }
        };
    return Rollout.play(model, clip, Scenario.steady(FRAMES, Double.NaN), teacher);
  }

  /** Mostly one of the codec's usual lambdas, and now and then one far beyond them. */
  private double drawLambda(RateHints codec) {
    boolean usual = random.nextDouble() < 0.87;
    LambdaRange all = codec.lambdaRange();
    double low = all.clamp(codec.usualLambdas().min() / (usual ? 1.28 : 16));
    // An intra frame needs room above.
    double high =
        Math.max(low, Math.min(codec.usualLambdas().max() * (usual ? 1.07 : 6), all.max() / 2));
    return low * Math.pow(high / low, random.nextDouble());
  }
}
