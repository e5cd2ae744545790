package io.sluice.agent.policy;

import io.sluice.agent.nn.Exploration;
import io.sluice.agent.nn.Extractor;
import io.sluice.agent.nn.Mlp;
import io.sluice.agent.nn.Parameters;
import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.control.pacing.Networks;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/**
 * All that the agent needs in order to decide. Any number of controllers may share one.
 *
 * @param codec the name of the codec that it was trained for
 * @param design what it sees, and what its actions mean
 * @param extractor embeds the frames and the codec's features, if the design has an embedding
 * @param pacing correct the pacer's forecasts, if it has none
 * @param actor gives the mean and deviation of each action
 */
public record Policy(String codec, Design design, Extractor extractor, Networks pacing, Mlp actor) {
  /** What its file calls itself. */
  public static final String KIND = "agent-policy";

  private static final int VERSION = 3;
  private static final int HIDDEN = 64;

  /** Returns a policy whose greedy action is always zero: the start of training. */
  public static Policy untrained(String codec, Design design, RandomGenerator random) {
    Policy policy = zeros(codec, design);
    if (design.embeds()) {
      policy.extractor.randomize(random);
    } else {
      policy.pacing.frame().randomize(random);
      policy.pacing.outlook().randomize(random);
    }
    policy.actor.randomize(random);
    return policy;
  }

  /**
   * Reads a policy.
   *
   * @throws io.sluice.SluiceException if the file is missing, damaged, or something else
   */
  public static Policy read(Path path) {
    try (var arena = Arena.ofConfined()) {
      return from(TensorFile.read(path, KIND, VERSION, arena));
    }
  }

  /** Reads a policy from bytes, which messages call by this name. */
  public static Policy read(InputStream in, String name) {
    try (var arena = Arena.ofConfined()) {
      return from(TensorFile.read(in, name, KIND, VERSION, arena));
    }
  }

  /** Writes the policy, whole or not at all. */
  public void write(Path path) {
    var metadata = new TreeMap<>(design.toMetadata());
    metadata.put("codec", codec);
    var tensors = new TreeMap<String, Tensor>();
    networks().forEach((name, weights) -> tensors.put(name, weights.tensor()));
    TensorFile.of(KIND, VERSION, tensors, metadata).write(path);
  }

  /** Returns the weights that deciding uses, by the names that files give them. */
  public Map<String, Parameters> networks() {
    return design.embeds()
        ? Map.of("actor", actor.parameters(), "extractor", extractor.parameters())
        : Map.of(
            "actor",
            actor.parameters(),
            "forecaster",
            pacing.frame().parameters(),
            "outlook",
            pacing.outlook().parameters());
  }

  /**
   * Takes the weights whose names start with a prefix in a policy or a checkpoint. The forecaster
   * of version 2 served another pacer, so the formulas stand alone with it.
   */
  public void load(TensorFile file, String prefix) {
    networks()
        .forEach(
            (name, weights) -> {
              if (file.version() >= VERSION || design.embeds() || name.equals("actor")) {
                weights.load(file, prefix + name);
              }
            });
  }

  /** Takes the weights of a policy of the same design. */
  public void copyFrom(Policy other) {
    other
        .networks()
        .forEach((name, own) -> Objects.requireNonNull(networks().get(name)).copyFrom(own));
  }

  /** Returns this policy with another actor. */
  public Policy withActor(Mlp other) {
    return new Policy(codec, design, extractor, pacing, other);
  }

  /** Returns the number of weights that deciding uses. */
  public long parameterCount() {
    return networks().values().stream().mapToLong(Parameters::count).sum();
  }

  /** Returns the networks' multiply-adds for one frame of any size, with nothing else in view. */
  public long multiplyAdds() {
    return actor.multiplyAdds()
        + (design.embeds()
            ? extractor.multiplyAdds()
            : pacing.frame().multiplyAdds() + pacing.outlook().multiplyAdds());
  }

  /** Draws the actions of the one chosen row, from standard normal noise; zeros are greedy. */
  public float[] act(Rows row, Exploration exploration, float... noise) {
    float[] heads = actor.forward(row);
    if (heads.length != 2 * noise.length) {
      throw new IllegalArgumentException("each action needs one value of noise");
    }
    var actions = new float[noise.length];
    for (int i = 0; i < actions.length; i++) {
      double deviation = exploration.deviation(heads[actions.length + i]);
      actions[i] = (float) StrictMath.tanh(heads[i] + deviation * noise[i]);
    }
    return actions;
  }

  private static Policy zeros(String codec, Design design) {
    var actor = new Mlp(Row.STATE, HIDDEN, 2 * design.actions());
    return new Policy(codec, design, new Extractor(), Networks.zeros(), actor);
  }

  private static Policy from(TensorFile file) {
    Policy policy = zeros(file.metadata("codec"), Design.from(file));
    policy.load(file, "");
    return policy;
  }
}
