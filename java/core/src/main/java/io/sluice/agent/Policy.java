package io.sluice.agent;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.SluiceException;
import io.sluice.agent.nn.Exploration;
import io.sluice.agent.nn.Extractor;
import io.sluice.agent.nn.Mlp;
import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.bindings.sluice_h;
import io.sluice.tensor.Shim;
import io.sluice.tensor.TensorFile;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/**
 * All that the agent needs in order to decide. Any number of controllers may share one.
 *
 * @param codec the name of the codec that it was trained for
 * @param design what it sees, and what its actions mean
 * @param extractor embeds the frames and the codec's features
 * @param actor gives the mean and deviation of each action
 */
public record Policy(String codec, Design design, Extractor extractor, Mlp actor) {
  private static final String KIND = "agent-policy";
  private static final int VERSION = 2;
  private static final int HIDDEN = 64;

  /** Returns a policy whose greedy action is always zero: the start of training. */
  public static Policy untrained(String codec, Design design, RandomGenerator random) {
    return new Policy(
        codec, design, new Extractor().randomize(random), newActor().randomize(random));
  }

  /**
   * Reads a policy.
   *
   * @throws SluiceException if the file is missing, damaged, or something else
   */
  public static Policy read(Path path) {
    try (var arena = Arena.ofConfined()) {
      return from(TensorFile.read(path, KIND, VERSION, arena));
    }
  }

  static Policy read(InputStream in, String name) {
    try (var arena = Arena.ofConfined()) {
      return from(TensorFile.read(in, name, KIND, VERSION, arena));
    }
  }

  /** Writes the policy, whole or not at all. */
  public void write(Path path) {
    var metadata = new TreeMap<>(design.toMetadata());
    metadata.put("codec", codec);
    var tensors =
        Map.of("extractor", extractor.parameters().tensor(), "actor", actor.parameters().tensor());
    TensorFile.of(KIND, VERSION, tensors, metadata).write(path);
  }

  /** Returns the number of weights that deciding uses. */
  public long parameterCount() {
    return extractor.parameters().count() + actor.parameters().count();
  }

  /** Returns the networks' multiply-adds for one frame, of any size. */
  public long multiplyAdds() {
    return extractor.multiplyAdds() + actor.multiplyAdds();
  }

  /** Draws the actions of the one chosen row, from standard normal noise; zeros are greedy. */
  public float[] act(Rows row, Exploration exploration, float... noise) {
    if (noise.length != Row.ACTIONS * row.chosen()) {
      throw new IllegalArgumentException("each chosen row needs two values of noise");
    }
    try (var arena = Arena.ofConfined()) {
      MemorySegment actions = arena.allocate(JAVA_FLOAT, noise.length);
      Shim.check(
          sluice_h.sluice_actor_act(
              actor.struct(),
              exploration.struct(arena),
              row.struct(),
              arena.allocateFrom(JAVA_FLOAT, noise),
              actions));
      return actions.toArray(JAVA_FLOAT);
    }
  }

  private static Mlp newActor() {
    return new Mlp(Row.STATE, HIDDEN, 2 * Row.ACTIONS);
  }

  private static Policy from(TensorFile file) {
    var policy = new Policy(file.metadata("codec"), Design.from(file), new Extractor(), newActor());
    policy.extractor.parameters().load(file, "extractor");
    policy.actor.parameters().load(file, "actor");
    return policy;
  }
}
