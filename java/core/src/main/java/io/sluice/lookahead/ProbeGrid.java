package io.sluice.lookahead;

/**
 * The cells of a picture, in each of which one square of 16 by 16 samples is analysed.
 *
 * @param width of the picture
 * @param height of the picture
 * @param columns of cells
 * @param rows of cells
 */
public record ProbeGrid(int width, int height, int columns, int rows) {
  private static final int FINEST = 16;
  private static final int COARSEST = 64;
  private static final int ENOUGH = 600;

  /** Returns the finest grid that costs little beside coding a picture of this size. */
  public static ProbeGrid of(int width, int height) {
    int pitch = FINEST;
    while (pitch < COARSEST && (long) width * height > (long) ENOUGH * pitch * pitch) {
      pitch *= 2;
    }
    return new ProbeGrid(width, height, Math.ceilDiv(width, pitch), Math.ceilDiv(height, pitch));
  }

  /** Returns the number of probes. */
  public int count() {
    return columns * rows;
  }
}
