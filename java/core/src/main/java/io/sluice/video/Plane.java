package io.sluice.video;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_SHORT_UNALIGNED;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A view of one plane of samples. It owns no memory.
 *
 * @param samples the rows, first to last
 * @param width samples in a row
 * @param height rows
 * @param stride bytes from the start of one row to the start of the next
 * @param depth 8 for a byte a sample, or 10 for two, the low one first
 */
public record Plane(MemorySegment samples, int width, int height, int stride, int depth) {
  /** Checks that every row lies inside the segment. */
  public Plane {
    checkDepth(depth);
    if (width < 1
        || height < 1
        || stride < width * sampleBytes(depth)
        || stride % sampleBytes(depth) != 0) {
      throw new IllegalArgumentException(
          "a plane cannot be " + width + "x" + height + " with a stride of " + stride);
    }
    long needed = (long) (height - 1) * stride + (long) width * sampleBytes(depth);
    if (samples.byteSize() < needed) {
      throw new IllegalArgumentException(
          "the plane needs " + needed + " bytes, and its segment has " + samples.byteSize());
    }
  }

  /** Views a plane of 8-bit samples. */
  public Plane(MemorySegment samples, int width, int height, int stride) {
    this(samples, width, height, stride, 8);
  }

  /** Returns the bytes of one row's samples. */
  public int rowBytes() {
    return width * sampleBytes(depth);
  }

  /** Returns one row's samples. */
  public MemorySegment row(int index) {
    return samples.asSlice((long) index * stride, rowBytes());
  }

  /** Returns one sample. */
  public int get(int x, int y) {
    long row = (long) y * stride;
    return depth == 8
        ? samples.get(JAVA_BYTE, row + x) & 0xFF
        : samples.get(JAVA_SHORT_UNALIGNED, row + 2L * x) & 0xFFFF;
  }

  /** Sets one sample to the nearest value that the depth has. */
  public void set(int x, int y, int value) {
    long row = (long) y * stride;
    if (depth == 8) {
      samples.set(JAVA_BYTE, row + x, (byte) Math.clamp(value, 0, 255));
    } else {
      samples.set(JAVA_SHORT_UNALIGNED, row + 2L * x, (short) Math.clamp(value, 0, 1023));
    }
  }

  /** Sets every sample to a value that is given at 8 bits. */
  public void fill(int value) {
    for (int x = 0; x < width; x++) {
      set(x, 0, value << (depth - 8));
    }
    for (int y = 1; y < height; y++) {
      row(y).copyFrom(row(0));
    }
  }

  /** Views a rectangle of the plane. */
  public Plane crop(int left, int top, int columns, int rows) {
    return new Plane(
        samples.asSlice((long) top * stride + (long) left * sampleBytes(depth)),
        columns,
        rows,
        stride,
        depth);
  }

  /** Views the even rows, or with 1 the odd ones. */
  public Plane field(int parity) {
    return new Plane(
        samples.asSlice((long) parity * stride),
        width,
        (height + 1 - parity) / 2,
        2 * stride,
        depth);
  }

  /** Returns the rows as one run of bytes if nothing lies between them, or else one by one. */
  public List<MemorySegment> runs() {
    return stride == rowBytes()
        ? List.of(samples.asSlice(0, (long) stride * height))
        : IntStream.range(0, height).mapToObj(this::row).toList();
  }

  /** Copies the samples into a plane of the same size, at its depth. */
  public void copyTo(Plane target) {
    if (target.width != width || target.height != height) {
      throw new IllegalArgumentException("the two pictures differ in size");
    }
    if (depth != target.depth) {
      for (int y = 0; y < height; y++) {
        convertRow(target, y);
      }
    } else if (stride == rowBytes() && target.stride == stride) {
      MemorySegment.copy(samples, 0, target.samples, 0, (long) stride * height);
    } else {
      for (long y = 0; y < height; y++) {
        MemorySegment.copy(samples, y * stride, target.samples, y * target.stride, rowBytes());
      }
    }
  }

  private void convertRow(Plane target, int y) {
    for (int x = 0; x < width; x++) {
      target.set(x, y, depth == 8 ? get(x, y) << 2 : (get(x, y) + 2) >> 2);
    }
  }

  static int sampleBytes(int depth) {
    return depth > 8 ? 2 : 1;
  }

  static void checkDepth(int depth) {
    if (depth != 8 && depth != 10) {
      throw new IllegalArgumentException("samples have 8 or 10 bits, not " + depth);
    }
  }
}
