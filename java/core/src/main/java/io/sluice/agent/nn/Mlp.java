package io.sluice.agent.nn;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.bindings.sluice_h;
import io.sluice.bindings.sluice_mlp;
import io.sluice.tensor.Shim;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.random.RandomGenerator;

/** A perceptron with two hidden layers. Any number of threads may run it at once. */
public final class Mlp {
  private static final int DEPTH = 2;

  private final int inputs;
  private final int hidden;
  private final int outputs;
  private final int actions;
  private final Parameters parameters;
  private final MemorySegment struct;

  /** Creates a network of zeros. */
  public Mlp(int inputs, int hidden, int outputs) {
    this(inputs, hidden, outputs, 0);
  }

  /** Creates a critic of zeros, which takes so many of a row's actions after its other inputs. */
  public Mlp(int inputs, int hidden, int outputs, int actions) {
    this.actions = actions;
    this.inputs = inputs;
    this.hidden = hidden;
    this.outputs = outputs;
    // One arena for both, so that a call that holds the struct also keeps the weights alive.
    Arena arena = Arena.ofAuto();
    long count = (fanIn() + 1L) * hidden + (hidden + 1L) * hidden + (hidden + 1L) * outputs;
    parameters = new Parameters(arena, count);
    struct = sluice_mlp.allocate(arena);
    sluice_mlp.parameters(struct, parameters.values());
    sluice_mlp.count(struct, count);
    sluice_mlp.inputs(struct, inputs);
    sluice_mlp.hidden(struct, hidden);
    sluice_mlp.depth(struct, DEPTH);
    sluice_mlp.outputs(struct, outputs);
    sluice_mlp.takes_action(struct, actions > 0 ? 1 : 0);
  }

  /** Draws the hidden layers at random. The last stays zero, and so does every output. */
  public Mlp randomize(RandomGenerator random) {
    parameters.randomizeLayer(
        parameters.randomizeLayer(0, hidden, fanIn(), random), hidden, hidden, random);
    return this;
  }

  /** Returns a network with the same weights. */
  public Mlp copy() {
    var copy = new Mlp(inputs, hidden, outputs, actions);
    copy.parameters.copyFrom(parameters);
    return copy;
  }

  /** Returns the weights. */
  public Parameters parameters() {
    return parameters;
  }

  /** Returns the multiply-adds of one forward pass. */
  public long multiplyAdds() {
    return (long) hidden * (inputs + hidden + outputs);
  }

  /** Returns the outputs for the chosen rows, one row's after another's. */
  public float[] forward(Rows rows) {
    try (var arena = Arena.ofConfined()) {
      MemorySegment result = arena.allocate(JAVA_FLOAT, (long) rows.chosen() * outputs);
      Shim.check(sluice_h.sluice_mlp_forward(struct, rows.struct(), result));
      return result.toArray(JAVA_FLOAT);
    }
  }

  /** Takes one step toward the values that follow the inputs in each row, and returns the loss. */
  public double fit(Rows rows, Optimizer optimizer, double rate) {
    try (var arena = Arena.ofConfined()) {
      MemorySegment loss = arena.allocate(JAVA_FLOAT);
      Shim.check(sluice_h.sluice_mlp_gradient(struct, rows.struct(), optimizer.gradient(), loss));
      optimizer.step(rate);
      return loss.get(JAVA_FLOAT, 0);
    }
  }

  /** Returns the network as the shim takes it. */
  public MemorySegment struct() {
    return struct;
  }

  private int fanIn() {
    return inputs + actions;
  }
}
