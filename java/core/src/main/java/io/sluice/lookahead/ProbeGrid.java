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

  /** Returns a grid for frames that are each predicted twice, and from far away. */
  public static ProbeGrid sparse(int width, int height) {
    double pitch = Math.clamp(Math.sqrt((double) width * height / 400), FINEST, COARSEST);
    return new ProbeGrid(
        width, height, (int) Math.ceil(width / pitch), (int) Math.ceil(height / pitch));
  }

  /** Returns a grid whose cells are about so many times as wide and high. */
  public ProbeGrid coarser(int factor) {
    return new ProbeGrid(width, height, Math.ceilDiv(columns, factor), Math.ceilDiv(rows, factor));
  }

  /** Returns the number of probes. */
  public int count() {
    return columns * rows;
  }
}
