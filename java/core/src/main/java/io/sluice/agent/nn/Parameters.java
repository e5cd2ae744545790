package io.sluice.agent.nn;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.bindings.sluice_h;
import io.sluice.error.Failure;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.random.RandomGenerator;

/** One network's weights, as a flat array off the heap. The garbage collector frees it. */
public final class Parameters {
  private final MemorySegment values;

  Parameters(Arena arena, long count) {
    Shim.load();
    values = arena.allocate(JAVA_FLOAT, count);
  }

  /** Returns the number of weights. */
  public long count() {
    return values.byteSize() / Float.BYTES;
  }

  /** Views the weights as a tensor. */
  public Tensor tensor() {
    return Tensor.of(Tensor.Type.F32, values, count());
  }

  /** Takes the weights from a file, which must hold as many, all finite. */
  public void load(TensorFile file, String name) {
    Tensor stored = file.tensor(name, Tensor.Type.F32, count());
    for (float value : stored.toFloats()) {
      if (!Float.isFinite(value)) {
        throw Failure.of(file.name() + ": tensor '" + name + "' holds " + value);
      }
    }
    values.copyFrom(stored.data());
  }

  /** Takes the weights of a network of the same shape. */
  public void copyFrom(Parameters other) {
    values.copyFrom(other.values);
  }

  /** Moves toward another network's weights, keeping this share of its own. */
  public void follow(Parameters current, double keep) {
    Shim.check(sluice_h.sluice_soft_update(values, current.values, count(), (float) keep));
  }

  MemorySegment values() {
    return values;
  }

  /**
   * Draws a layer's matrix at random, with a variance that carries a signal through, and returns
   * where the next layer starts. Its biases stay zero.
   */
  long randomizeLayer(long at, int outputs, int inputs, RandomGenerator random) {
    double bound = Math.sqrt(3.0 / inputs);
    long size = (long) outputs * inputs;
    for (long i = at; i < at + size; i++) {
      values.setAtIndex(JAVA_FLOAT, i, (float) random.nextDouble(-bound, bound));
    }
    return at + size + outputs;
  }
}
