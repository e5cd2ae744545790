package io.sluice.tensor;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;

/** A view of a dense, row-major, little-endian array. It owns no memory. */
public final class Tensor {
  /** An element's type, under its name in safetensors. */
  public enum Type {
    BOOL(1),
    U8(1),
    I8(1),
    U16(2),
    I16(2),
    U32(4),
    I32(4),
    I64(8),
    F16(2),
    BF16(2),
    F32(4),
    F64(8);

    private final int bytes;

    Type(int bytes) {
      this.bytes = bytes;
    }

    /** Returns one element's size. */
    public int bytes() {
      return bytes;
    }
  }

  private final Type type;
  private final MemorySegment data;
  private final long[] shape;

  private Tensor(Type type, MemorySegment data, long[] shape) {
    this.type = type;
    this.data = data;
    this.shape = shape.clone();
    if (byteSize(type, this.shape) != data.byteSize()) {
      throw new IllegalArgumentException(this + " cannot take " + data.byteSize() + " bytes");
    }
  }

  /** Views a segment, which must be exactly as long as the shape needs. */
  public static Tensor of(Type type, MemorySegment data, long... shape) {
    return new Tensor(type, data, shape);
  }

  /** Views an array on the heap: fit for a file, but not for a native call. */
  public static Tensor of(float[] values, long... shape) {
    return new Tensor(Type.F32, MemorySegment.ofArray(values), shape);
  }

  static long byteSize(Type type, long[] shape) {
    long bytes = type.bytes();
    for (long extent : shape) {
      if (extent < 0 || (extent > 0 && bytes > Long.MAX_VALUE / extent)) {
        throw new IllegalArgumentException("no tensor has the shape " + Arrays.toString(shape));
      }
      bytes *= extent;
    }
    return bytes;
  }

  /** Returns the elements' type. */
  public Type type() {
    return type;
  }

  /** Returns the elements, uncopied. */
  public MemorySegment data() {
    return data;
  }

  /** Returns the extent of each dimension. */
  public long[] shape() {
    return shape.clone();
  }

  /** Returns the number of elements. */
  public long count() {
    return data.byteSize() / type.bytes();
  }

  /** Returns this tensor if it is F32, else a copy converted to that. */
  public Tensor asFloat32(SegmentAllocator allocator) {
    if (type == Type.F32) {
      return this;
    }
    MemorySegment converted = allocator.allocate(count() * Float.BYTES, 64);
    for (long i = 0; i < count(); i++) {
      converted.setAtIndex(ValueLayout.JAVA_FLOAT, i, floatAt(i));
    }
    return new Tensor(Type.F32, converted, shape);
  }

  /** Copies the elements to the heap, as floats. */
  public float[] toFloats() {
    var values = new float[Math.toIntExact(count())];
    for (int i = 0; i < values.length; i++) {
      values[i] = floatAt(i);
    }
    return values;
  }

  private float floatAt(long i) {
    return switch (type) {
      case BOOL, U8 -> Byte.toUnsignedInt(data.get(ValueLayout.JAVA_BYTE, i));
      case I8 -> data.get(ValueLayout.JAVA_BYTE, i);
      case U16 -> Short.toUnsignedInt(shortAt(i));
      case I16 -> shortAt(i);
      case U32 ->
          (float) Integer.toUnsignedLong(data.getAtIndex(ValueLayout.JAVA_INT_UNALIGNED, i));
      case I32 -> (float) data.getAtIndex(ValueLayout.JAVA_INT_UNALIGNED, i);
      case I64 -> (float) data.getAtIndex(ValueLayout.JAVA_LONG_UNALIGNED, i);
      case F16 -> Float.float16ToFloat(shortAt(i));
      case BF16 -> Float.intBitsToFloat(shortAt(i) << Short.SIZE);
      case F32 -> data.getAtIndex(ValueLayout.JAVA_FLOAT_UNALIGNED, i);
      case F64 -> (float) data.getAtIndex(ValueLayout.JAVA_DOUBLE_UNALIGNED, i);
    };
  }

  private short shortAt(long i) {
    return data.getAtIndex(ValueLayout.JAVA_SHORT_UNALIGNED, i);
  }

  /** Returns the type and shape, such as {@code F32[3, 64]}. */
  @Override
  public String toString() {
    return type + Arrays.toString(shape);
  }
}
