package io.sluice.train;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.sluice.SluiceException;
import io.sluice.agent.nn.Mlp;
import io.sluice.agent.nn.Optimizer;
import io.sluice.agent.nn.Rows;
import io.sluice.control.pacing.CodecForecast;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import io.sluice.train.env.CodecExample;
import io.sluice.train.sac.Decay;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;

/**
 * Fits the model of the codec to the newest examples. For bits the loss is Poisson's, whose best
 * fit is the mean of the bits and not that of their logarithm, as a window's sum needs.
 */
final class ForecastTraining {
  private static final int CAPACITY = 300_000;
  private static final int STEPS = 8;
  private static final int BATCH = 512;
  private static final Decay RATE = new Decay(3e-3, 1e-4);
  private static final double WEIGHT_DECAY = 0.02;
  // Errors, in a scene's mean frames, count in full up to this.
  private static final double MOST_ERROR = 8;

  private static final double ERROR_WEIGHT = 0.03;
  private static final int TARGET = CodecForecast.INPUTS;
  private static final int ROUGH = TARGET + 2;
  private static final int REAL = ROUGH + 1;
  private static final int ERROR = REAL + 1;
  private static final int WIDTH = ERROR + 1;

  private final Mlp network;
  private final Optimizer optimizer;
  private final Rows rows;
  private long added;

  ForecastTraining(Mlp network, Arena arena, String device) {
    this.network = network;
    optimizer = new Optimizer(network.parameters(), WEIGHT_DECAY);
    rows = new Rows(arena, CAPACITY, WIDTH, device);
  }

  /** Keeps these examples, and takes some steps, at a progress from 0 to 1. */
  void learn(List<CodecExample> examples, double progress, RandomGenerator random) {
    for (CodecExample example : examples) {
      int row = (int) (added++ % CAPACITY);
      example.inputs().writeTo(rows, row);
      rows.set(row, ERROR, example.errorFactor());
      rows.set(row, ROUGH, example.roughBits());
      rows.set(row, REAL, example.realBits());
    }
    for (int step = 0; step < STEPS; step++) {
      int[] chosen = random.ints(BATCH, 0, used()).toArray();
      rows.choose(chosen);
      float[] outputs = network.forward(rows);
      for (int i = 0; i < BATCH; i++) {
        // The target at which a squared error has the gradient of Poisson's loss.
        double error =
            rows.get(chosen[i], REAL) - rows.get(chosen[i], ROUGH) * Math.exp(outputs[2 * i]);
        rows.set(chosen[i], TARGET, outputs[2 * i] + Math.clamp(error / MOST_ERROR, -1, 1));
        double miss = Math.clamp(rows.get(chosen[i], ERROR) - outputs[2 * i + 1], -1, 1);
        rows.set(chosen[i], TARGET + 1, outputs[2 * i + 1] + ERROR_WEIGHT * miss);
      }
      network.fit(rows, optimizer, RATE.at(progress));
    }
  }

  /** Adds views of the weights and the optimiser's state to a checkpoint's tensors. */
  void exposeWeights(Map<String, Tensor> tensors) {
    optimizer.expose("forecaster", tensors);
  }

  void exposeExamples(Map<String, Tensor> tensors) {
    tensors.put("examples", Tensor.of(Tensor.Type.F32, rows.slice(0, used()), used(), WIDTH));
    tensors.put(
        "examples.added", Tensor.of(Tensor.Type.I64, MemorySegment.ofArray(new long[] {added}), 1));
  }

  void restoreExamples(TensorFile file) {
    added = file.tensor("examples.added", Tensor.Type.I64, 1).data().toArray(JAVA_LONG)[0];
    if (added < 0) {
      throw new SluiceException(file.name() + ": it cannot hold " + added + " examples");
    }
    rows.slice(0, used()).copyFrom(file.tensor("examples", Tensor.Type.F32, used(), WIDTH).data());
  }

  private int used() {
    return (int) Math.min(added, CAPACITY);
  }
}
