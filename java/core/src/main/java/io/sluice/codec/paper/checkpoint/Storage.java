package io.sluice.codec.paper.checkpoint;

import io.sluice.codec.paper.checkpoint.Pickled.Global;
import io.sluice.codec.paper.checkpoint.Pickled.Group;
import io.sluice.codec.paper.checkpoint.Pickled.Text;
import io.sluice.codec.paper.checkpoint.Pickled.Whole;
import io.sluice.tensor.Tensor;

/**
 * A run of values, outside the pickle, that tensors are views of.
 *
 * @param key its name in the file
 * @param type of its values
 * @param count of its values
 */
record Storage(String key, Tensor.Type type, long count) {
  /** The most bytes in a storage, and so in a tensor. */
  static final long MAX_BYTES = 1L << 30;

  Storage {
    Malformed.unless(
        count >= 0 && count <= MAX_BYTES / type.bytes(), "a tensor is over the limit of 1 GiB");
  }

  /** Reads a reference to one: {@code ("storage", class, key, device, count)}. */
  static Storage of(Pickled value) {
    if (value instanceof Group reference
        && reference.maker().equals(PickleReader.PERSISTENT)
        && reference.items().getFirst() instanceof Group fields
        && fields.items().size() >= 5
        && fields.items().get(1) instanceof Global type
        && fields.items().get(2) instanceof Text key
        && fields.items().get(4) instanceof Whole count) {
      return new Storage(key.value(), typeOf(type.name()), count.value());
    }
    throw new Malformed("its pickle is damaged: a tensor has no storage");
  }

  long bytes() {
    return count * type.bytes();
  }

  private static Tensor.Type typeOf(String className) {
    return switch (className.substring(className.lastIndexOf('.') + 1)) {
      case "FloatStorage" -> Tensor.Type.F32;
      case "HalfStorage" -> Tensor.Type.F16;
      case "BFloat16Storage" -> Tensor.Type.BF16;
      case "DoubleStorage" -> Tensor.Type.F64;
      case "LongStorage" -> Tensor.Type.I64;
      case "IntStorage" -> Tensor.Type.I32;
      case "ShortStorage" -> Tensor.Type.I16;
      case "CharStorage" -> Tensor.Type.I8;
      case "ByteStorage" -> Tensor.Type.U8;
      case "BoolStorage" -> Tensor.Type.BOOL;
      default -> throw new Malformed("it holds tensors of the unknown type " + className);
    };
  }
}
