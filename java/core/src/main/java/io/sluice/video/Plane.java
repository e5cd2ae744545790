package io.sluice.video;

import java.lang.foreign.MemorySegment;

/**
 * A view of one plane of 8-bit samples. It owns no memory.
 *
 * @param samples the rows, first to last
 * @param width samples in a row
 * @param height rows
 * @param stride bytes from the start of one row to the start of the next
 */
public record Plane(MemorySegment samples, int width, int height, int stride) {
  /** Checks that every row lies inside the segment. */
  public Plane {
    if (width < 1 || height < 1 || stride < width) {
      throw new IllegalArgumentException(
          "a plane cannot be " + width + "x" + height + " with a stride of " + stride);
    }
    long needed = (long) (height - 1) * stride + width;
    if (samples.byteSize() < needed) {
      throw new IllegalArgumentException(
          "the plane needs " + needed + " bytes, and its segment has " + samples.byteSize());
    }
  }

  /** Returns one row's samples. */
  public MemorySegment row(int index) {
    return samples.asSlice((long) index * stride, width);
  }
}
