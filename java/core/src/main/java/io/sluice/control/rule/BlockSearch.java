package io.sluice.control.rule;

import io.sluice.video.Plane;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Follows one block of 16 by 8 samples from frame to frame. */
final class BlockSearch {
  static final int WIDTH = 16;
  static final int HEIGHT = 8;

  private static final long EVEN_BYTES = 0x00FF00FF00FF00FFL;
  private static final long LANE_ONES = 0x0001000100010001L;
  private static final int MAX_MOVES = 10;

  private final int homeX;
  private final int homeY;
  private final long[] rows = new long[2 * HEIGHT];
  private int motionX;
  private int motionY;
  private int bestError;

  /** A plane as a buffer, which costs the JIT compiler far less than a segment does. */
  record Samples(ByteBuffer bytes, int width, int height, int stride) {
    static Samples of(Plane luma) {
      ByteBuffer bytes = luma.samples().asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
      return new Samples(bytes, luma.width(), luma.height(), luma.stride());
    }

    long eight(int x, int y) {
      return bytes.getLong(y * stride + x);
    }
  }

  BlockSearch(int homeX, int homeY) {
    this.homeX = homeX;
    this.homeY = homeY;
  }

  int motionX() {
    return motionX;
  }

  int motionY() {
    return motionY;
  }

  /** Keeps the block's samples. Searching for them in the next frame saves copying a picture. */
  void remember(Samples plane) {
    for (int row = 0; row < HEIGHT; row++) {
      rows[2 * row] = plane.eight(homeX, homeY + row);
      rows[2 * row + 1] = plane.eight(homeX + 8, homeY + row);
    }
  }

  /** Writes the samples that were last remembered. */
  void remembered(int[] samples) {
    for (int i = 0; i < rows.length; i++) {
      unpack(rows[i], samples, 8 * i);
    }
  }

  /** Finds where the remembered samples went, and writes what lies there. */
  void find(Samples plane, BlockSearch left, BlockSearch above, int[] samples) {
    int lastX = motionX;
    int lastY = motionY;
    bestError = Integer.MAX_VALUE;
    tryMotion(plane, 0, 0);
    tryMotion(plane, lastX, lastY);
    tryMotion(plane, left.motionX, left.motionY);
    tryMotion(plane, above.motionX, above.motionY);
    int step = bestError > 8 * WIDTH * HEIGHT ? 4 : 1;
    for (int move = 0; move < MAX_MOVES && step > 0 && bestError > WIDTH * HEIGHT / 2; move++) {
      int x = motionX;
      int y = motionY;
      tryMotion(plane, x - step, y);
      tryMotion(plane, x + step, y);
      tryMotion(plane, x, y - step);
      tryMotion(plane, x, y + step);
      if (x == motionX && y == motionY) {
        step /= 2;
      }
    }
    for (int i = 0; i < rows.length; i++) {
      unpack(plane.eight(homeX + motionX + i % 2 * 8, homeY + motionY + i / 2), samples, 8 * i);
    }
  }

  private void tryMotion(Samples plane, int moveX, int moveY) {
    int x = homeX + moveX;
    int y = homeY + moveY;
    boolean inside = x >= 0 && y >= 0 && x + WIDTH <= plane.width() && y + HEIGHT <= plane.height();
    if (!inside || (bestError < Integer.MAX_VALUE && moveX == motionX && moveY == motionY)) {
      return;
    }
    long lanes = 0;
    for (int i = 0; i < rows.length; i++) {
      long found = plane.eight(x + i % 2 * 8, y + i / 2);
      lanes += distances(found & EVEN_BYTES, rows[i] & EVEN_BYTES);
      lanes += distances(found >>> 8 & EVEN_BYTES, rows[i] >>> 8 & EVEN_BYTES);
    }
    int error = (int) (lanes * LANE_ONES >>> 48);
    if (error < bestError) {
      bestError = error;
      motionX = moveX;
      motionY = moveY;
    }
  }

  /** Returns the absolute differences of four bytes, each in a lane of 16 bits. */
  private static long distances(long first, long second) {
    long biased = (first | LANE_ONES << 8) - second;
    long negative = ~biased >>> 8 & LANE_ONES;
    return ((biased & EVEN_BYTES) ^ negative * 0xFF) + negative;
  }

  private static void unpack(long eight, int[] samples, int at) {
    for (int i = 0; i < 8; i++) {
      samples[at + i] = (int) (eight >>> 8 * i) & 0xFF;
    }
  }
}
