package io.sluice.train;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.sluice.SluiceException;
import io.sluice.agent.nn.Mlp;
import io.sluice.agent.nn.Optimizer;
import io.sluice.agent.nn.Rows;
import io.sluice.control.pacing.CodecForecast;
import io.sluice.control.pacing.Networks;
import io.sluice.control.pacing.Outlook;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import io.sluice.train.env.Environment;
import io.sluice.train.env.Example;
import io.sluice.train.sac.Decay;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;

/** Fits one of the pacer's networks to its newest examples. */
final class ForecastTraining {
  private static final int CAPACITY = 300_000;
  private static final int BATCH = 512;
  private static final int OUTPUTS = 2;
  private static final Decay RATE = new Decay(3e-3, 1e-4);

  private final Kind kind;
  private final Mlp network;
  private final Optimizer optimizer;
  private final int width;
  private final Rows rows;
  private long added;

  /** Which network it is. */
  enum Kind {
    /**
     * For bits the loss is Poisson's, whose best fit is their mean and not that of their logarithm,
     * as a sum of frames needs.
     */
    FRAME("forecaster", CodecForecast.INPUTS, 8, 0.02) {
      // Errors, in a scene's mean frames, count in full up to this.
      private static final double MOST_ERROR = 8;
      private static final double ERROR_WEIGHT = 0.03;

      @Override
      double[] descent(float first, float second, double[] facts) {
        return new double[] {
          Math.clamp((facts[1] - facts[0] * Math.exp(first)) / MOST_ERROR, -1, 1),
          ERROR_WEIGHT * Math.clamp(facts[2] - second, -1, 1)
        };
      }

      @Override
      List<Example> examples(Environment scene) {
        return scene.frameExamples();
      }
    },

    /** The loss is the miss in the logarithm of the bits, which is what moves the base lambda. */
    OUTLOOK("outlook", Outlook.INPUTS, 3, 0.3) {
      // Keeps an output small where its part is, and so has no say.
      private static final double PULL = 0.01;

      @Override
      double[] descent(float first, float second, double[] facts) {
        double trusted = facts[0] * Outlook.factor(first);
        double level = facts[1] * Outlook.factor(second);
        double step = facts[2] * Math.clamp(-Math.log(trusted + level), -1, 1) / (trusted + level);
        return new double[] {
          step * trusted - PULL * facts[2] * first, step * level - PULL * facts[2] * second
        };
      }

      @Override
      List<Example> examples(Environment scene) {
        return scene.outlookExamples();
      }
    };

    private final String tensor;
    private final int inputs;
    private final int steps;
    private final double weightDecay;

    Kind(String tensor, int inputs, int steps, double weightDecay) {
      this.tensor = tensor;
      this.inputs = inputs;
      this.steps = steps;
      this.weightDecay = weightDecay;
    }

    /** Returns which way, and how far, the loss would move two outputs. */
    abstract double[] descent(float first, float second, double[] facts);

    abstract List<Example> examples(Environment scene);
  }

  private ForecastTraining(Kind kind, Mlp network, Arena arena, String device) {
    this.kind = kind;
    this.network = network;
    optimizer = new Optimizer(network.parameters(), kind.weightDecay);
    width = kind.inputs + OUTPUTS + Example.FACTS;
    rows = new Rows(arena, CAPACITY, width, device);
  }

  /** Returns a training for each network. */
  static List<ForecastTraining> of(Networks networks, Arena arena, String device) {
    return List.of(
        new ForecastTraining(Kind.FRAME, networks.frame(), arena, device),
        new ForecastTraining(Kind.OUTLOOK, networks.outlook(), arena, device));
  }

  /** Keeps a scene's examples, and takes some steps, at a progress from 0 to 1. */
  void learn(Environment scene, double progress, RandomGenerator random) {
    for (Example example : kind.examples(scene)) {
      int row = (int) (added++ % CAPACITY);
      example.inputs().writeTo(rows, row);
      for (int fact = 0; fact < Example.FACTS; fact++) {
        rows.set(row, kind.inputs + OUTPUTS + fact, example.facts().get(fact));
      }
    }
    for (int step = 0; step < kind.steps && added > 0; step++) {
      int[] chosen = random.ints(BATCH, 0, used()).toArray();
      rows.choose(chosen);
      float[] outputs = network.forward(rows);
      var facts = new double[Example.FACTS];
      for (int i = 0; i < BATCH; i++) {
        int row = chosen[i];
        Arrays.setAll(facts, fact -> rows.get(row, kind.inputs + OUTPUTS + fact));
        double[] descent = kind.descent(outputs[OUTPUTS * i], outputs[OUTPUTS * i + 1], facts);
        // The targets at which a squared error has the gradient of the loss.
        for (int output = 0; output < OUTPUTS; output++) {
          rows.set(row, kind.inputs + output, outputs[OUTPUTS * i + output] + descent[output]);
        }
      }
      network.fit(rows, optimizer, RATE.at(progress));
    }
  }

  /** Adds views of the weights and the optimiser's state to a checkpoint's tensors. */
  void exposeWeights(Map<String, Tensor> tensors) {
    optimizer.expose(kind.tensor, tensors);
  }

  void exposeExamples(Map<String, Tensor> tensors) {
    tensors.put(
        kind.tensor + ".examples",
        Tensor.of(Tensor.Type.F32, rows.slice(0, used()), used(), width));
    tensors.put(
        kind.tensor + ".added",
        Tensor.of(Tensor.Type.I64, MemorySegment.ofArray(new long[] {added}), 1));
  }

  void restoreExamples(TensorFile file) {
    added = file.tensor(kind.tensor + ".added", Tensor.Type.I64, 1).data().toArray(JAVA_LONG)[0];
    if (added < 0) {
      throw new SluiceException(file.name() + ": it cannot hold " + added + " examples");
    }
    rows.slice(0, used())
        .copyFrom(file.tensor(kind.tensor + ".examples", Tensor.Type.F32, used(), width).data());
  }

  private int used() {
    return (int) Math.min(added, CAPACITY);
  }
}
