package io.sluice.train.env;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.video.Frame;
import io.sluice.video.Plane;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * A window on a frame. Where it reaches past the frame's edge, the frame is mirrored.
 *
 * @param shrink the side of the square of samples that is averaged into one
 * @param left where the window starts, in the frame's luma samples
 * @param top likewise
 * @param flipped whether left and right are swapped
 */
public record Viewport(int shrink, int left, int top, boolean flipped) {
  /** Returns the index that counting on, and turning back at each end, arrives at. */
  public static int reflect(int index, int size) {
    int period = Math.max(1, 2 * size - 2);
    int place = Math.floorMod(index, period);
    return place < size ? place : period - place;
  }

  /** Fills the target with what the window shows. */
  public void draw(Frame source, Frame target) {
    draw(source.y(), target.y(), left, top);
    draw(source.u(), target.u(), left / 2, top / 2);
    draw(source.v(), target.v(), left / 2, top / 2);
  }

  private void draw(Plane source, Plane target, int fromX, int fromY) {
    var columns = new int[target.width() * shrink];
    for (int i = 0; i < columns.length; i++) {
      columns[i] = reflect(fromX + (flipped ? columns.length - 1 - i : i), source.width());
    }
    var in = new byte[source.width()];
    var sums = new int[target.width()];
    var out = new byte[target.width()];
    int area = shrink * shrink;
    for (int y = 0; y < target.height(); y++) {
      Arrays.fill(sums, area / 2);
      for (int line = 0; line < shrink; line++) {
        MemorySegment row = source.row(reflect(fromY + y * shrink + line, source.height()));
        MemorySegment.copy(row, JAVA_BYTE, 0, in, 0, in.length);
        for (int step = 0; step < shrink; step++) {
          for (int x = 0; x < sums.length; x++) {
            sums[x] += in[columns[x * shrink + step]] & 0xFF;
          }
        }
      }
      for (int x = 0; x < out.length; x++) {
        out[x] = (byte) (sums[x] / area);
      }
      MemorySegment.copy(out, 0, target.row(y), JAVA_BYTE, 0, out.length);
    }
  }
}
