package io.sluice.codec.paper.checkpoint;

import io.sluice.codec.paper.checkpoint.Pickled.Group;
import io.sluice.codec.paper.checkpoint.Pickled.Whole;
import io.sluice.tensor.Tensor;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;

/**
 * Where in a storage a tensor's values are. All numbers count values, not bytes.
 *
 * @param storage that holds them
 * @param offset of the first
 * @param shape the extent of each dimension
 * @param strides the distance between neighbours along each
 */
record View(Storage storage, long offset, List<Long> shape, List<Long> strides) {
  private static final int MAX_RANK = 8;
  private static final String DAMAGED = "its pickle is damaged: a tensor has no shape";

  View {
    Malformed.unless(shape.size() == strides.size(), DAMAGED);
    // Doubles cannot overflow here, and are exact for every size within the limit.
    double count = 1;
    double last = offset;
    for (int axis = 0; axis < shape.size(); axis++) {
      count *= Math.max(shape.get(axis), 1);
      last += (shape.get(axis) - 1.0) * strides.get(axis);
    }
    Malformed.unless(
        count * storage.type().bytes() <= Storage.MAX_BYTES, "a tensor is over the limit of 1 GiB");
    Malformed.unless(
        shape.contains(0L) || last < storage.count(), "a tensor reaches outside its storage");
  }

  /** Returns the tensor that a value describes, if it is a tensor or a parameter. */
  static Optional<View> of(Pickled value) {
    Pickled data =
        value instanceof Group parameter
                && parameter.maker().startsWith("torch._utils._rebuild_parameter")
                && !parameter.items().isEmpty()
            ? parameter.items().getFirst()
            : value;
    if (!(data instanceof Group call && call.maker().startsWith("torch._utils._rebuild_tensor"))) {
      return Optional.empty();
    }
    List<Pickled> fields = call.items();
    Malformed.unless(fields.size() >= 4, DAMAGED);
    return Optional.of(
        new View(
            Storage.of(fields.get(0)),
            natural(fields.get(1)),
            naturals(fields.get(2)),
            naturals(fields.get(3))));
  }

  long bytes() {
    return shape.stream().reduce((long) storage.type().bytes(), (a, b) -> a * b);
  }

  /** Returns the tensor, given its storage's bytes. It is copied only if it is not row-major. */
  Tensor in(MemorySegment values, Arena arena) {
    long[] extents = shape.stream().mapToLong(Long::longValue).toArray();
    int size = storage.type().bytes();
    if (bytes() == 0 || isRowMajor()) {
      return Tensor.of(
          storage.type(), values.asSlice(bytes() == 0 ? 0 : offset * size, bytes()), extents);
    }
    MemorySegment dense = arena.allocate(bytes(), Long.BYTES);
    for (long index = 0; index < dense.byteSize() / size; index++) {
      long source = offset;
      long rest = index;
      for (int axis = extents.length - 1; axis >= 0; axis--) {
        source += rest % extents[axis] * strides.get(axis);
        rest /= extents[axis];
      }
      MemorySegment.copy(values, source * size, dense, index * size, size);
    }
    return Tensor.of(storage.type(), dense, extents);
  }

  private boolean isRowMajor() {
    long expected = 1;
    for (int axis = shape.size() - 1; axis >= 0; axis--) {
      if (shape.get(axis) > 1 && strides.get(axis) != expected) {
        return false;
      }
      expected *= shape.get(axis);
    }
    return true;
  }

  private static List<Long> naturals(Pickled value) {
    if (!(value instanceof Group tuple)) {
      throw new Malformed(DAMAGED);
    }
    Malformed.unless(
        tuple.items().size() <= MAX_RANK, "a tensor is over the limit of 8 dimensions");
    return tuple.items().stream().map(View::natural).toList();
  }

  private static long natural(Pickled value) {
    if (value instanceof Whole number && number.value() >= 0) {
      return number.value();
    }
    throw new Malformed(DAMAGED);
  }
}
