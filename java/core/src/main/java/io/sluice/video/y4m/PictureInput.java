package io.sluice.video.y4m;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.video.Frame;
import io.sluice.video.PixelFormat;
import io.sluice.video.PixelFormat.Chroma;
import io.sluice.video.Plane;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Range;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * Reads planar pictures of any layout as 4:2:0, at the frame's depth. That layout goes from the
 * channel straight into the frame; the others are converted row by row.
 */
public final class PictureInput {
  private final ByteInput input;
  private final PixelFormat layout;
  private final int width;
  private final int height;
  private final Range range;
  private final int fields;
  private final byte[] row;
  private final MemorySegment rowSegment;
  private final int[][] sums;
  private byte[] opaque = new byte[0];
  private int opaqueRead;
  private long frame;
  private long start;

  public PictureInput(ByteInput input, PixelFormat layout, VideoFormat format) {
    this.input = input;
    this.layout = layout;
    width = format.width();
    height = format.height();
    range = format.range();
    fields = format.tags().isInterlaced() ? 2 : 1;
    row = new byte[width * layout.sampleBytes()];
    rowSegment = MemorySegment.ofArray(row);
    sums = new int[fields][width];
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

  public void read(Frame target) throws IOException {
    start = input.position();
    if (layout.chroma() == Chroma.C444_ALPHA) {
      blendOverBlack();
    }
    readPlane(target.y(), width, height, 1, 1);
    readChroma(target.u());
    readChroma(target.v());
    frame++;
  }

  /** Reads all four planes, and leaves the first three to be read again without their alpha. */
  private void blendOverBlack() throws IOException {
    int pixels = width * height;
    if (opaque.length == 0) {
      opaque = new byte[4 * pixels];
    }
    readStored(MemorySegment.ofArray(opaque));
    for (int plane = 0; plane < 3; plane++) {
      int black = plane > 0 ? 128 : range == Range.FULL ? 0 : 16;
      for (int i = 0; i < pixels; i++) {
        int alpha = opaque[3 * pixels + i] & 0xff;
        int sample = opaque[plane * pixels + i] & 0xff;
        opaque[plane * pixels + i] = (byte) ((sample * alpha + black * (255 - alpha) + 127) / 255);
      }
    }
    opaqueRead = 0;
  }

  private void readChroma(Plane target) throws IOException {
    if (layout.chroma() == Chroma.MONO) {
      target.fill(128);
    } else {
      readPlane(
          target,
          layout.chromaWidth(width),
          layout.chromaHeight(height),
          2 >> layout.chroma().shiftX,
          2 >> layout.chroma().shiftY);
    }
  }

  /**
   * Reads a stored plane, of which {@code across} by {@code down} samples make one of the target.
   * An {@code across} of 0 stands for a half.
   */
  private void readPlane(Plane target, int columns, int rows, int across, int down)
      throws IOException {
    if (layout.depth() == target.depth() && across == 1 && down == 1) {
      copyPlane(target);
      return;
    }
    // A row of the target takes rows of its own field alone, so two are made at once.
    for (int y = 0; y < target.height(); y += fields) {
      int stored = Math.min(down * fields, rows - y * down);
      for (int[] sum : sums) {
        Arrays.fill(sum, 0);
      }
      for (int i = 0; i < stored; i++) {
        addRow(sums[i % fields], columns);
      }
      for (int field = 0; field < Math.min(fields, target.height() - y); field++) {
        writeRow(
            sums[field], Math.ceilDiv(stored - field, fields), columns, across, target, y + field);
      }
    }
  }

  /** Writes the mean of so many summed rows. */
  private void writeRow(int[] sum, int rows, int columns, int across, Plane target, int y) {
    // Limited range gains depth by a shift (BT.709), and full range by a stretch (BT.2100).
    int one = 1 << layout.depth();
    double wanted = 1 << target.depth();
    double weight = (range == Range.FULL ? (wanted - 1) / (one - 1) : wanted / one) / (2 * rows);
    for (int x = 0; x < target.width(); x++) {
      int left = across == 0 ? x / 2 : x * across;
      int right = across == 2 ? Math.min(left + 1, columns - 1) : left;
      target.set(x, y, (int) ((sum[left] + sum[right]) * weight + 0.5));
    }
  }

  private void addRow(int[] sum, int columns) throws IOException {
    fill(rowSegment.asSlice(0, (long) columns * layout.sampleBytes()));
    if (layout.depth() == 8) {
      for (int x = 0; x < columns; x++) {
        sum[x] += row[x] & 0xff;
      }
      return;
    }
    int bits = 0;
    for (int x = 0; x < columns; x++) {
      int sample = (row[2 * x] & 0xff) | (row[2 * x + 1] & 0xff) << 8;
      sum[x] += sample;
      bits |= sample;
    }
    checkFit(bits);
  }

  private void checkFit(int bits) throws BadVideoException {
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
    for (MemorySegment run : target.runs()) {
      fill(run);
    }
    int bits = 0;
    for (int y = 0; target.depth() > 8 && y < target.height(); y++) {
      for (int x = 0; x < target.width(); x++) {
        int sample = target.get(x, y);
        bits |= sample;
        if (sample >> target.depth() != 0) {
          target.set(x, y, sample);
        }
      }
    }
    checkFit(bits);
  }

  private void fill(MemorySegment target) throws IOException {
    if (layout.chroma() == Chroma.C444_ALPHA) {
      target.copyFrom(MemorySegment.ofArray(opaque).asSlice(opaqueRead, target.byteSize()));
      opaqueRead += (int) target.byteSize();
    } else {
      readStored(target);
    }
  }

  private void readStored(MemorySegment target) throws IOException {
    if (input.read(target) < target.byteSize()) {
      throw new BadVideoException(
          BadVideoException.cutFrame(
              frame, input.position() - start, layout.frameBytes(width, height)));
    }
  }
}
