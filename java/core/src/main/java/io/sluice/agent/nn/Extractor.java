package io.sluice.agent.nn;

import io.sluice.bindings.sluice_h;
import io.sluice.tensor.Shim;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.random.RandomGenerator;

/** The convolutional network that embeds the agent's picture of a frame. */
public final class Extractor {
  // The layers of native/agent/extractor.cpp.
  private static final List<Layer> LAYERS =
      List.of(
          new Layer(12, 34, 64),
          new Layer(12, 12 * 9, 64),
          new Layer(12, 12 * 9, 64),
          new Layer(16, 16 * 9, 16),
          new Layer(16, 20 * 9, 4),
          new Layer(Row.EMBEDDING, 16, 1));

  private final Parameters parameters =
      new Parameters(
          Arena.ofAuto(), LAYERS.stream().mapToLong(l -> l.outputs() * (l.inputs() + 1L)).sum());

  private record Layer(int outputs, int inputs, int places) {}

  /** Draws the weights at random. */
  public Extractor randomize(RandomGenerator random) {
    long at = 0;
    for (Layer layer : LAYERS) {
      at = parameters.randomizeLayer(at, layer.outputs(), layer.inputs(), random);
    }
    return this;
  }

  /** Returns the weights. */
  public Parameters parameters() {
    return parameters;
  }

  /** Returns the multiply-adds of one forward pass, which no picture's size changes. */
  public long multiplyAdds() {
    return LAYERS.stream().mapToLong(l -> (long) l.outputs() * l.inputs() * l.places()).sum();
  }

  /**
   * Writes the embedding of each chosen row.
   *
   * @param pictures one for each row of the table, as far as the last row chosen
   */
  public void embed(MemorySegment pictures, Rows rows) {
    Shim.check(
        sluice_h.sluice_extractor_forward(
            parameters.values(), parameters.count(), pictures, rows.struct()));
  }

  /** Steps the weights along a gradient by the chosen rows' embeddings. */
  public void learn(
      MemorySegment pictures,
      Rows rows,
      MemorySegment byEmbedding,
      Optimizer optimizer,
      double rate) {
    Shim.check(
        sluice_h.sluice_extractor_gradient(
            parameters.values(),
            parameters.count(),
            pictures,
            rows.struct(),
            byEmbedding,
            optimizer.gradient()));
    optimizer.step(rate);
  }
}
