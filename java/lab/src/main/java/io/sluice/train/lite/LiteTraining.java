package io.sluice.train.lite;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.SluiceException;
import io.sluice.bindings.sluice_h;
import io.sluice.codec.lite.LiteModel;
import io.sluice.codec.lite.LiteProvider;
import io.sluice.codec.lite.LiteWeights;
import io.sluice.codec.lite.LiteWeights.Part;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import io.sluice.train.env.Threads;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.TreeMap;

/**
 * Trains lite's networks in rounds. A round encodes fresh chains of frames with the weights so far,
 * so the networks learn from the pictures and symbols that they themselves cause; then it takes
 * gradient steps on those. A round depends only on the seed and the checkpoint before it.
 */
public final class LiteTraining implements AutoCloseable {
  private static final String CHECKPOINT_KIND = "lite-checkpoint";
  private static final int VERSION = LiteWeights.VERSION;
  private static final String MOMENTS = ".moments";
  // The slowest come first, so that threads end together.
  private static final List<Part> NETWORKS =
      List.of(Part.FILTER, Part.LIGHT_FILTER, Part.ENTROPY, Part.LIGHT_ENTROPY);
  private static final int WARM_UP_STEPS = 50;
  // The last part of the run, which computes with the rounding that coding has.
  private static final double ROUNDED_SHARE = 0.15;

  /**
   * What a run does.
   *
   * @param rounds how many
   * @param stepsPerRound gradient steps on each network; a round encodes as many frames
   * @param learningRate at its peak
   * @param seed of all that is random
   */
  public record Plan(int rounds, int stepsPerRound, double learningRate, long seed) {
    /** Checks the counts. */
    public Plan {
      if (rounds < 0 || stepsPerRound < 1 || !(learningRate > 0)) {
        throw new IllegalArgumentException("rounds, steps or the learning rate are too few");
      }
    }
  }

  /**
   * A round's mean training losses.
   *
   * @param bitsPerDecision what the entropy networks pay for a binary decision
   * @param errorShare the squared error after the loop filter, over that before it
   */
  public record Losses(double bitsPerDecision, double errorShare) {}

  private final Arena arena = Arena.ofShared();
  private final Map<String, Tensor> state = new TreeMap<>();
  private final Plan plan;
  private final Threads threads;
  private final Chains chains;
  private final int clipCount;

  private int round;

  /** Reads the clips, and starts from random weights. Each network trains on one of the threads. */
  public LiteTraining(List<Path> clips, Plan plan, Threads threads) {
    this.plan = plan;
    this.threads = threads;
    clipCount = clips.size();
    try {
      chains = new Chains(clips, arena);
      initialize();
    } catch (RuntimeException e) {
      arena.close();
      throw e;
    }
  }

  /**
   * Writes the weights in a checkpoint whose networks are no longer trained.
   *
   * @return false, with nothing written, if the training can go on
   */
  public static boolean recoverRetired(Path checkpoint, Path weights, List<String> leftOut) {
    try (var scratch = Arena.ofConfined()) {
      var file = TensorFile.read(checkpoint, CHECKPOINT_KIND, VERSION, scratch);
      if (file.version() < VERSION) {
        weights(file.version(), file.tensors(), leftOut).write(weights);
      }
      return file.version() < VERSION;
    }
  }

  /** Starts from a file of weights instead. */
  public void startFrom(Path weights) {
    try (var scratch = Arena.ofConfined()) {
      TensorFile file = LiteWeights.read(weights, scratch);
      refuseRetired(file);
      state.forEach(
          (key, tensor) -> {
            if (!key.endsWith(MOMENTS)) {
              tensor.data().copyFrom(file.tensor(key, Tensor.Type.F32, tensor.shape()).data());
            }
          });
    }
  }

  /** Goes on from a checkpoint of the same plan. */
  public void resume(Path checkpoint) {
    try (var scratch = Arena.ofConfined()) {
      var file = TensorFile.read(checkpoint, CHECKPOINT_KIND, VERSION, scratch);
      refuseRetired(file);
      settings()
          .forEach(
              (key, value) -> {
                if (!file.metadata(key).equals(value)) {
                  throw new SluiceException(
                      checkpoint
                          + ": was made with "
                          + key
                          + " "
                          + file.metadata(key)
                          + ", not "
                          + value);
                }
              });
      state.forEach(
          (key, tensor) ->
              tensor.data().copyFrom(file.tensor(key, Tensor.Type.F32, tensor.shape()).data()));
      round = Integer.parseInt(file.metadata("done"));
    }
  }

  /** Returns the rounds that are done. */
  public int round() {
    return round;
  }

  /** Runs the next round of the plan. */
  public Losses runRound() {
    return runRound(plan.rounds());
  }

  /** Runs the next round of a training that ends after so many. */
  public Losses runRound(int rounds) {
    var random = new SplittableRandom(new SplittableRandom(plan.seed()).nextLong() + round).split();
    try (var scratch = Arena.ofShared()) {
      MemorySegment samples =
          Shim.own(
              scratch,
              out -> sluice_h.sluice_lite_samples_create(random.nextLong(), out),
              sluice_h::sluice_lite_samples_free);
      try (var model = new LiteModel(weights(List.of()), LiteProvider.kernelPath())) {
        int frames = 0;
        while (frames < plan.stepsPerRound()) {
          frames += chains.encodeOne(model, samples, random);
        }
      }
      Shim.check(
          sluice_h.sluice_lite_fit_prior(
              samples, data(Part.PRIOR.key()), Part.PRIOR.size(VERSION)));
      List<Double> losses =
          threads.map(
              NETWORKS.size(), index -> train(NETWORKS.get(index), rounds, samples, scratch));
      round++;
      return new Losses(
          losses.get(NETWORKS.indexOf(Part.ENTROPY)), losses.get(NETWORKS.indexOf(Part.FILTER)));
    }
  }

  /** Writes all that the run needs to go on. */
  public void writeCheckpoint(Path path) {
    var metadata = new HashMap<>(settings());
    metadata.put("done", Integer.toString(round));
    TensorFile.of(CHECKPOINT_KIND, VERSION, state, metadata).write(path);
  }

  /** Writes the weights, without the networks that are named: {@code entropy}, {@code filter}. */
  public void writeWeights(Path path, List<String> leftOut) {
    weights(leftOut).write(path);
  }

  @Override
  public void close() {
    arena.close();
  }

  private double train(Part network, int rounds, MemorySegment samples, Arena scratch) {
    MemorySegment loss = scratch.allocate(JAVA_FLOAT);
    double total = 0;
    for (int i = 1; i <= plan.stepsPerRound(); i++) {
      long step = (long) round * plan.stepsPerRound() + i;
      double left = 1 - (step - 1.0) / rounds / plan.stepsPerRound();
      double rate = plan.learningRate() * Math.min(1, (double) step / WARM_UP_STEPS) * left;
      Shim.check(
          sluice_h.sluice_lite_step(
              samples,
              VERSION,
              network.number(),
              data(network.key()),
              data(momentsKey(network)),
              step,
              (float) rate,
              left < ROUNDED_SHARE ? 1 : 0,
              loss));
      total += loss.get(JAVA_FLOAT, 0);
    }
    return total / plan.stepsPerRound();
  }

  private TensorFile weights(List<String> leftOut) {
    return weights(VERSION, state, leftOut);
  }

  private static TensorFile weights(int version, Map<String, Tensor> state, List<String> leftOut) {
    var tensors = new TreeMap<>(state);
    tensors.keySet().removeIf(key -> key.endsWith(MOMENTS));
    return LiteWeights.without(LiteWeights.of(version, tensors), leftOut);
  }

  private static void refuseRetired(TensorFile file) {
    if (file.version() < VERSION) {
      throw new SluiceException(
          file.name()
              + ": networks of version "
              + file.version()
              + " still encode and decode, but their training is retired; start from random weights");
    }
  }

  private void initialize() {
    // These networks are too small to gain from threads within a step.
    Shim.setThreads(1);
    allocate(Part.PRIOR.key(), Part.PRIOR.size(VERSION));
    for (Part network : NETWORKS) {
      allocate(momentsKey(network), 2 * network.size(VERSION));
      MemorySegment parameters = allocate(network.key(), network.size(VERSION));
      Shim.check(
          sluice_h.sluice_lite_initialize(VERSION, network.number(), plan.seed(), parameters));
    }
  }

  private Map<String, String> settings() {
    return Map.of(
        "rounds", Integer.toString(plan.rounds()),
        "steps", Integer.toString(plan.stepsPerRound()),
        "learning-rate", Double.toString(plan.learningRate()),
        "seed", Long.toString(plan.seed()),
        "clips", Integer.toString(clipCount));
  }

  private MemorySegment allocate(String key, long size) {
    state.put(key, Tensor.of(Tensor.Type.F32, arena.allocate(JAVA_FLOAT, size), size));
    return data(key);
  }

  private MemorySegment data(String key) {
    return Objects.requireNonNull(state.get(key)).data();
  }

  private static String momentsKey(Part network) {
    return network.key() + MOMENTS;
  }
}
