package io.sluice.video;

import io.sluice.video.SampleLayout.Chroma;
import io.sluice.video.VideoFormat.Range;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;

/**
 * Reads planar pictures of any layout as 8-bit 4:2:0. That layout goes from the channel straight
 * into the frame; the others are converted row by row.
 */
final class PictureInput {
  private final ByteInput input;
  private final SampleLayout layout;
  private final VideoFormat format;
  private final byte[] row;
  private final MemorySegment rowSegment;
  private final int[] sums;
  private long frame;
  private long start;

  PictureInput(ByteInput input, SampleLayout layout, VideoFormat format) {
    this.input = input;
    this.layout = layout;
    this.format = format;
    row = new byte[format.width() * layout.sampleBytes()];
    rowSegment = MemorySegment.ofArray(row);
    sums = new int[format.width()];
  }

  /** Returns the number of the next picture. */
  long frame() {
    return frame;
  }

  /** Moves to the picture of this number, which starts at this position in the file. */
  void seek(long number, long position) throws IOException {
    input.seek(position);
    frame = number;
  }

  void read(Frame target) throws IOException {
    start = input.position();
    readPlane(target.y(), format.width(), format.height(), 1, 1);
    readChroma(target.u());
    readChroma(target.v());
    if (layout.chroma() == Chroma.C444_ALPHA) {
      for (int y = 0; y < format.height(); y++) {
        fill(rowSegment);
      }
    }
    frame++;
  }

  private void readChroma(Plane target) throws IOException {
    if (layout.chroma() == Chroma.MONO) {
      for (int y = 0; y < target.height(); y++) {
        target.row(y).fill((byte) 128);
      }
    } else {
      readPlane(
          target,
          layout.chromaWidth(format.width()),
          layout.chromaHeight(format.height()),
          2 >> layout.chroma().shiftX,
          2 >> layout.chroma().shiftY);
    }
  }

  /**
   * Reads a stored plane, of which {@code across} by {@code down} samples make one of the target.
   * An {@code across} of 0 stands for a half.
   */
  private void readPlane(Plane target, int width, int height, int across, int down)
      throws IOException {
    if (layout.depth() == 8 && across == 1 && down == 1) {
      copyPlane(target);
      return;
    }
    // Limited range gains depth by a shift (BT.709), and full range by a stretch (BT.2100).
    int one = 1 << layout.depth();
    double gain = format.range() == Range.FULL ? 255.0 / (one - 1) : 256.0 / one;
    for (int y = 0; y < target.height(); y++) {
      int rows = Math.min(down, height - y * down);
      Arrays.fill(sums, 0, width, 0);
      for (int i = 0; i < rows; i++) {
        addRow(width);
      }
      double weight = gain / (2 * rows);
      for (int x = 0; x < target.width(); x++) {
        int left = across == 0 ? x / 2 : x * across;
        int right = across == 2 ? Math.min(left + 1, width - 1) : left;
        row[x] = (byte) Math.min(255, (int) ((sums[left] + sums[right]) * weight + 0.5));
      }
      MemorySegment.copy(
          row,
          0,
          target.samples(),
          ValueLayout.JAVA_BYTE,
          (long) y * target.stride(),
          target.width());
    }
  }

  private void addRow(int width) throws IOException {
    fill(rowSegment.asSlice(0, (long) width * layout.sampleBytes()));
    if (layout.depth() == 8) {
      for (int x = 0; x < width; x++) {
        sums[x] += row[x] & 0xff;
      }
      return;
    }
    int bits = 0;
    for (int x = 0; x < width; x++) {
      int sample = (row[2 * x] & 0xff) | (row[2 * x + 1] & 0xff) << 8;
      sums[x] += sample;
      bits |= sample;
    }
    // One bit of slack, for scalers that overshoot. More means that the depth is wrong.
    if (bits >> (layout.depth() + 1) != 0) {
      throw new BadVideoException(
          "frame "
              + frame
              + " has samples that do not fit "
              + layout.depth()
              + " bits, so the video is not "
              + layout.describe());
    }
  }

  private void copyPlane(Plane target) throws IOException {
    if (target.stride() == target.width()) {
      fill(target.samples().asSlice(0, (long) target.width() * target.height()));
    } else {
      for (int y = 0; y < target.height(); y++) {
        fill(target.row(y));
      }
    }
  }

  private void fill(MemorySegment target) throws IOException {
    if (input.read(target) < target.byteSize()) {
      throw new BadVideoException(
          BadVideoException.cutFrame(
              frame, input.position() - start, layout.frameBytes(format.width(), format.height())));
    }
  }
}
