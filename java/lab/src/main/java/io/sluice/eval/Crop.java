package io.sluice.eval;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.video.Frame;
import io.sluice.video.Plane;
import java.lang.foreign.MemorySegment;

/**
 * A part of a picture that is small enough to be shown enlarged. It starts on a chroma sample.
 *
 * @param left its first column
 * @param top its first row
 * @param width its columns
 * @param height its rows
 */
public record Crop(int left, int top, int width, int height) {
  private static final int WIDTH = 136;
  private static final int HEIGHT = 104;
  private static final int PLACES = 8;

  /** Finds where a source frame has much detail, which is what coding loses first. */
  public static Crop ofMostDetail(Frame source) {
    int width = Math.min(WIDTH, source.width());
    int height = Math.min(HEIGHT, source.height());
    var best = new Crop(0, 0, width, height);
    double most = 0;
    for (int place = 0; place < PLACES * PLACES; place++) {
      int left = (source.width() - width) * (place % PLACES) / (PLACES - 1);
      int top = (source.height() - height) * (place / PLACES) / (PLACES - 1);
      var crop = new Crop(left & ~1, top & ~1, width, height);
      double detail = crop.detailOf(source.y());
      best = detail > most ? crop : best;
      most = Math.max(most, detail);
    }
    return best;
  }

  /** Returns a copy of this part of a frame. */
  public Frame of(Frame frame) {
    var samples = MemorySegment.ofArray(new byte[(int) Frame.byteSize(width, height)]);
    Frame copy = Frame.packed(samples, width, height);
    new Frame(part(frame.y(), 1), part(frame.u(), 2), part(frame.v(), 2)).copyTo(copy);
    return copy;
  }

  private Plane part(Plane plane, int divisor) {
    return new Plane(
        plane.samples().asSlice((long) (top / divisor) * plane.stride() + left / divisor),
        Math.ceilDiv(width, divisor),
        Math.ceilDiv(height, divisor),
        plane.stride());
  }

  // The root keeps one hard edge from outweighing a texture.
  private double detailOf(Plane luma) {
    double detail = 0;
    for (int y = top; y < top + height; y += 4) {
      MemorySegment row = luma.row(y);
      for (int x = left + 1; x < left + width; x += 2) {
        int step = (row.get(JAVA_BYTE, x) & 0xFF) - (row.get(JAVA_BYTE, x - 1) & 0xFF);
        detail += Math.sqrt(Math.abs(step));
      }
    }
    return detail;
  }
}
