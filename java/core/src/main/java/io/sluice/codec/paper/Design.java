package io.sluice.codec.paper;

import io.sluice.bindings.sluice_h;
import io.sluice.codec.paper.Architecture.Part;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Tensor;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * All that decides which tensors a model has.
 *
 * @param architecture the codec
 * @param narrowing what its widths are divided by: 1 as published
 * @param modulated whether lambda scales and shifts its blocks, as it does after training here
 */
public record Design(Architecture architecture, int narrowing, boolean modulated) {
  /** The values that {@code narrowing} may have. */
  public static final List<Integer> NARROWINGS = List.of(1, 2, 4, 8);

  /** Returns the design of this architecture that a checkpoint's tensors suggest. */
  static Design suggestedBy(Architecture architecture, Map<String, Tensor> tensors) {
    if (architecture.codecName().equals("dvc") && tensors.containsKey("residual.analysis.weight")) {
      return new Design(Architecture.SLIM_DVC, 1, true);
    }
    if (architecture.codecName().equals("dcvc")
        && tensors.containsKey("contextual.analysis.weight")) {
      return new Design(Architecture.SLIM_DCVC, 1, true);
    }
    if (!architecture.isFixedRate()) {
      return new Design(architecture, 1, false);
    }
    Tensor widest = tensors.get("opticFlow.moduleBasic.0.conv2.bias");
    int narrowing =
        NARROWINGS.stream()
            .filter(divisor -> widest != null && widest.count() * divisor == 64)
            .findFirst()
            .orElse(1);
    return new Design(architecture, narrowing, tensors.containsKey("rate_embedding.0.weight"));
  }

  /** Returns the tensors in the order in which the shim takes them. */
  public List<Slot> layout() {
    Shim.loadTorch();
    String text;
    try (var arena = Arena.ofConfined()) {
      MemorySegment result = arena.allocate(sluice_h.C_POINTER);
      Shim.check(
          sluice_h.sluice_paper_layout(
              arena.allocateFrom(architecture.networkName()),
              narrowing,
              modulated ? 1 : 0,
              result));
      text = result.get(sluice_h.C_POINTER, 0).getString(0);
    }
    var slots = new ArrayList<Slot>();
    long offset = 0;
    for (String line : text.lines().toList()) {
      Part part = line.startsWith(Part.INTRA.prefix()) ? Part.INTRA : Part.INTER;
      String[] words = line.substring(part.prefix().length()).split(" ", -1);
      List<Long> shape = Arrays.stream(words).skip(1).map(Long::valueOf).toList();
      slots.add(new Slot(part, words[0], shape, offset));
      offset += slots.getLast().count();
    }
    return slots;
  }

  /**
   * One tensor's place among a model's parameters.
   *
   * @param part the network that it belongs to
   * @param name as in the official checkpoint
   * @param shape its extents
   * @param offset the number of parameters before it
   */
  public record Slot(Part part, String name, List<Long> shape, long offset) {
    public long count() {
      return shape.stream().reduce(1L, (a, b) -> a * b);
    }

    long[] extents() {
      return shape.stream().mapToLong(Long::longValue).toArray();
    }

    /** Returns its share of all the parameters. */
    public MemorySegment in(MemorySegment parameters) {
      return parameters.asSlice(offset * Float.BYTES, count() * Float.BYTES);
    }

    boolean fits(Tensor tensor) {
      return Arrays.equals(tensor.shape(), extents());
    }
  }
}
