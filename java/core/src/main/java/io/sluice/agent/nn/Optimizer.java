package io.sluice.agent.nn;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.sluice.bindings.sluice_h;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Tensor;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Map;

/** AdamW for one network, with the gradient's norm clipped. */
public final class Optimizer {
  private static final float MAX_NORM = 5;

  private final Parameters parameters;
  private final double decay;
  private final MemorySegment gradient;
  private final MemorySegment moments;
  private final MemorySegment steps;

  /** Creates an optimiser whose weight decay, a share of its learning rate, is {@code decay}. */
  public Optimizer(Parameters parameters, double decay) {
    Shim.loadTorch();
    this.parameters = parameters;
    this.decay = decay;
    Arena arena = Arena.ofAuto();
    gradient = arena.allocate(JAVA_FLOAT, parameters.count());
    moments = arena.allocate(JAVA_FLOAT, 2 * parameters.count());
    steps = arena.allocate(JAVA_LONG);
  }

  /** Returns where the next step's gradient goes. */
  public MemorySegment gradient() {
    return gradient;
  }

  /** Takes a step along the gradient. */
  public void step(double rate) {
    long step = steps.get(JAVA_LONG, 0) + 1;
    steps.set(JAVA_LONG, 0, step);
    Shim.check(
        sluice_h.sluice_adam_step(
            parameters.values(),
            gradient,
            moments,
            parameters.count(),
            step,
            (float) rate,
            (float) decay,
            MAX_NORM));
  }

  /** Adds views of the network's weights and the optimiser's state to a checkpoint's tensors. */
  public void expose(String name, Map<String, Tensor> tensors) {
    tensors.put(name, parameters.tensor());
    tensors.put(name + ".moments", Tensor.of(Tensor.Type.F32, moments, 2, parameters.count()));
    tensors.put(name + ".steps", Tensor.of(Tensor.Type.I64, steps, 1));
  }
}
