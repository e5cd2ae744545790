package io.sluice.train;

import io.sluice.SluiceException;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Policy;
import io.sluice.codec.RateHints;
import io.sluice.control.rule.Cascade;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Function;

/** The file from which an agent's training goes on. */
public final class AgentCheckpoint {
  private static final String KIND = "agent-checkpoint";
  // Of the recipes that wrote earlier versions, only the paper's of version 2 goes on.
  private static final int VERSION = 3;
  // The codec's name, its weights' hash, the recipe with its departures, the seed and the clips.
  private static final String TRAINING = "training";
  private static final Cascade FIRST_CASCADE = new Cascade(2.1, Cascade.twoTiers(1.2, 0.45, 8), 5);

  private AgentCheckpoint() {}

  /** Returns the hash of the codec's weights that a checkpoint was trained with. */
  public static long modelHashOf(Path checkpoint) {
    try (var arena = Arena.ofConfined()) {
      return Long.parseUnsignedLong(training(open(checkpoint, arena)).get(1), 16);
    }
  }

  /**
   * Returns the best policy in a checkpoint whose recipe is retired, or nothing if the training can
   * go on.
   *
   * @param hints gives those of a codec, by its name
   */
  public static Optional<Policy> retiredPolicy(Path checkpoint, Function<String, RateHints> hints) {
    try (var arena = Arena.ofConfined()) {
      TensorFile file = open(checkpoint, arena);
      if (!isRetired(file)) {
        return Optional.empty();
      }
      String codec = training(file).getFirst();
      List<String> recipe = List.of(training(file).get(2).split(", ", -1));
      boolean direct = recipe.contains("paper");
      boolean first = file.version() == 1;
      var design =
          new Design(
              direct
                  ? Design.Steering.DIRECT
                  : first ? Design.Steering.OFFSET : Design.Steering.PACED,
              !recipe.contains("no scale"),
              !recipe.contains("handcrafted"),
              direct
                  ? Cascade.FLAT
                  : first && codec.equals("lite") ? FIRST_CASCADE : Cascade.of(hints.apply(codec)),
              0);
      Policy best = Policy.untrained(codec, design, new SplittableRandom(0));
      best.load(file, "best.");
      return Optional.of(best);
    }
  }

  static TensorFile read(Path checkpoint, Arena arena) {
    TensorFile file = open(checkpoint, arena);
    if (isRetired(file)) {
      throw new SluiceException(
          checkpoint + ": its recipe is retired, so no training can go on from it");
    }
    return file;
  }

  static void write(Path checkpoint, String training, Map<String, Tensor> tensors) {
    TensorFile.of(KIND, VERSION, tensors, Map.of(TRAINING, training)).write(checkpoint);
  }

  private static boolean isRetired(TensorFile file) {
    return file.version() == 1 || (file.version() == 2 && file.tensors().containsKey("forecaster"));
  }

  private static TensorFile open(Path checkpoint, Arena arena) {
    return TensorFile.read(checkpoint, KIND, VERSION, arena);
  }

  private static List<String> training(TensorFile file) {
    return List.of(file.metadata(TRAINING).split("; ", -1));
  }
}
