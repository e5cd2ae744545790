package io.sluice.video;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;

/**
 * A view of one 8-bit YCbCr 4:2:0 picture. It owns no memory.
 *
 * @param y luma
 * @param u blue chroma, at half the luma's size, rounded up
 * @param v red chroma, likewise
 */
public record Frame(Plane y, Plane u, Plane v) {
  /** Checks the chroma planes' size. */
  public Frame {
    int width = half(y.width());
    int height = half(y.height());
    if (u.width() != width || u.height() != height || v.width() != width || v.height() != height) {
      throw new IllegalArgumentException("the chroma planes must be " + width + "x" + height);
    }
  }

  /** Returns the bytes that a packed frame of this size takes. */
  public static long byteSize(int width, int height) {
    return (long) width * height + 2L * half(width) * half(height);
  }

  /** Allocates a packed frame. */
  public static Frame allocate(SegmentAllocator allocator, int width, int height) {
    return packed(allocator.allocate(byteSize(width, height), 64), width, height);
  }

  /** Views three planes that follow each other with no padding (I420). */
  public static Frame packed(MemorySegment samples, int width, int height) {
    long luma = (long) width * height;
    long chroma = (long) half(width) * half(height);
    return new Frame(
        new Plane(samples.asSlice(0, luma), width, height, width),
        new Plane(samples.asSlice(luma, chroma), half(width), half(height), half(width)),
        new Plane(samples.asSlice(luma + chroma, chroma), half(width), half(height), half(width)));
  }

  /** Returns the width in luma samples. */
  public int width() {
    return y.width();
  }

  /** Returns the height in luma samples. */
  public int height() {
    return y.height();
  }

  /** Copies the samples into a frame of the same size. */
  public void copyTo(Frame target) {
    if (target.width() != width() || target.height() != height()) {
      throw new IllegalArgumentException("the two frames differ in size");
    }
    copy(y, target.y);
    copy(u, target.u);
    copy(v, target.v);
  }

  private static void copy(Plane from, Plane to) {
    if (from.stride() == from.width() && to.stride() == to.width()) {
      MemorySegment.copy(from.samples(), 0, to.samples(), 0, (long) from.width() * from.height());
      return;
    }
    for (long row = 0; row < from.height(); row++) {
      MemorySegment.copy(
          from.samples(), row * from.stride(), to.samples(), row * to.stride(), from.width());
    }
  }

  private static int half(int size) {
    return (size + 1) / 2;
  }
}
