package io.sluice.video;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * A view of one YCbCr 4:2:0 picture. It owns no memory.
 *
 * @param y luma
 * @param u blue chroma, at half the luma's size, rounded up
 * @param v red chroma, likewise
 * @param time when it is shown. A frame with none follows the last by one frame interval, or if it
 *     is the first is shown at 0
 */
public record Frame(Plane y, Plane u, Plane v, Optional<Duration> time) {
  /** Checks the chroma planes' size and depth. */
  public Frame {
    int width = half(y.width());
    int height = half(y.height());
    if (u.width() != width || u.height() != height || v.width() != width || v.height() != height) {
      throw new IllegalArgumentException("the chroma planes must be " + width + "x" + height);
    }
    if (u.depth() != y.depth() || v.depth() != y.depth()) {
      throw new IllegalArgumentException("the planes must have one depth");
    }
  }

  /** Views a picture that has no time of its own. */
  public Frame(Plane y, Plane u, Plane v) {
    this(y, u, v, Optional.empty());
  }

  /** Returns the bytes that a packed 8-bit frame of this size takes. */
  public static long byteSize(int width, int height) {
    return (long) width * height + 2L * half(width) * half(height);
  }

  /** Returns the bytes that a packed frame of this format takes. */
  public static long byteSize(VideoFormat format) {
    return byteSize(format.width(), format.height()) * Plane.sampleBytes(format.depth());
  }

  /** Allocates a packed 8-bit frame. */
  public static Frame allocate(SegmentAllocator allocator, int width, int height) {
    return packed(allocator.allocate(byteSize(width, height), 64), width, height);
  }

  /** Allocates a packed frame of this format. */
  public static Frame allocate(SegmentAllocator allocator, VideoFormat format) {
    return packed(allocator.allocate(byteSize(format), 64), format);
  }

  /** Views three 8-bit planes that follow each other with no padding (I420). */
  public static Frame packed(MemorySegment samples, int width, int height) {
    return packed(samples, width, height, 8);
  }

  /** Views three planes of this format that follow each other with no padding. */
  public static Frame packed(MemorySegment samples, VideoFormat format) {
    return packed(samples, format.width(), format.height(), format.depth());
  }

  private static Frame packed(MemorySegment samples, int width, int height, int depth) {
    int stride = width * Plane.sampleBytes(depth);
    int chromaStride = half(width) * Plane.sampleBytes(depth);
    long luma = (long) stride * height;
    long chroma = (long) chromaStride * half(height);
    return new Frame(
        new Plane(samples.asSlice(0, luma), width, height, stride, depth),
        new Plane(samples.asSlice(luma, chroma), half(width), half(height), chromaStride, depth),
        new Plane(
            samples.asSlice(luma + chroma, chroma),
            half(width),
            half(height),
            chromaStride,
            depth));
  }

  /** Returns the width in luma samples. */
  public int width() {
    return y.width();
  }

  /** Returns the height in luma samples. */
  public int height() {
    return y.height();
  }

  /** Returns the bits in a sample. */
  public int depth() {
    return y.depth();
  }

  /** Returns Y, U and V. */
  public List<Plane> planes() {
    return List.of(y, u, v);
  }

  /** Tells whether all planes are in native memory. */
  public boolean isNative() {
    return y.samples().isNative() && u.samples().isNative() && v.samples().isNative();
  }

  /** Returns a view of the same samples, to be shown at this time. */
  public Frame at(Duration shown) {
    return new Frame(y, u, v, Optional.of(shown));
  }

  /** Views a rectangle of the picture, whose corner is rounded down to even numbers. */
  public Frame crop(int left, int top, int width, int height) {
    return new Frame(
        y.crop(left & -2, top & -2, width, height),
        u.crop(left / 2, top / 2, half(width), half(height)),
        v.crop(left / 2, top / 2, half(width), half(height)));
  }

  /** Copies the samples into a frame of the same size, at that frame's depth. */
  public void copyTo(Frame target) {

    y.copyTo(target.y);
    u.copyTo(target.u);
    v.copyTo(target.v);
  }

  private static int half(int size) {
    return (size + 1) / 2;
  }
}
