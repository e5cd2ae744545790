package io.sluice.codec.paper;

import io.sluice.codec.paper.Design.Slot;
import io.sluice.tensor.Checksum;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A model's numbers, and what else decides the streams that it writes.
 *
 * @param design which tensors it has
 * @param values floats, in the order of the design's layout
 * @param rgb whether the networks see RGB, and not YCbCr
 * @param unitLambda for DVC and DCVC, the lambda at which the quantisation step is 1
 */
public record Parameters(Design design, MemorySegment values, boolean rgb, int unitLambda) {
  /** The kind of file that training writes. */
  static final String KIND = "paper-codec-weights";

  /** The version of that file's layout. */
  static final int VERSION = 1;

  /** The key of {@code unitLambda} in that file. */
  static final String UNIT_LAMBDA = "unit-lambda";

  /** The lambda of DVC's and DCVC's best checkpoints, from which the paper starts. */
  public static final int DEFAULT_UNIT_LAMBDA = 2048;

  /** Allocates zeros for a layout. */
  public static MemorySegment allocate(List<Slot> layout, Arena arena) {
    return arena.allocate((layout.getLast().offset() + layout.getLast().count()) * Float.BYTES, 64);
  }

  /** Returns the best step for a lambda, given that squared error grows as the step's square. */
  public static float step(int unitLambda, double lambda) {
    return (float) Math.sqrt(unitLambda / lambda);
  }

  public long count() {
    return values.byteSize() / Float.BYTES;
  }

  /** Returns the start of a SHA-256 that does not depend on the format that they were read from. */
  public long hash(long intraCodecHash) {
    MessageDigest digest = Checksum.sha256();
    String facts = design.architecture().codecName() + " " + rgb + " " + unitLambda + " ";
    digest.update((facts + intraCodecHash + "\n").getBytes(StandardCharsets.US_ASCII));
    digest.update(values.asByteBuffer());
    return ByteBuffer.wrap(digest.digest()).getLong();
  }

  /** Writes a model that has one part, under the official names of its tensors. */
  public void write(Path path) {
    var tensors = new TreeMap<String, Tensor>();
    for (Slot slot : design.layout()) {
      tensors.put(slot.name(), Tensor.of(Tensor.Type.F32, slot.in(values), slot.extents()));
    }
    TensorFile.of(KIND, VERSION, tensors, Map.of(UNIT_LAMBDA, Integer.toString(unitLambda)))
        .write(path);
  }
}
