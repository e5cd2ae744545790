package io.sluice.control.rule;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.video.Plane;
import java.lang.foreign.MemorySegment;

/**
 * Judges how hard a frame will be to code, before it is coded. It looks at a fixed grid of small
 * blocks at full resolution, so it sees real texture and noise, and costs the same at any size.
 */
public final class Analyzer {
  /** Blocks along each side of the picture. */
  public static final int GRID = 8;

  private static final int BLOCKS = GRID * GRID;
  private static final int WIDTH = BlockSearch.WIDTH;
  private static final int AREA = WIDTH * BlockSearch.HEIGHT;
  // What a first frame is taken to leave unpredicted in the frames after it.
  private static final double TYPICAL_INTER_SHARE = 0.18;
  private static final double FINE_LOG_LAMBDA = Math.log(30_000);

  private final BlockSearch[] blocks = new BlockSearch[BLOCKS];
  private final int[] intraEnergy = new int[BLOCKS];
  private final int[] interEnergy = new int[BLOCKS];
  private final int[] samples = new int[AREA];
  private final int[] residual = new int[AREA];
  private boolean started;

  /** Analyses the next frame's luma. */
  public Complexity analyze(Plane luma) {
    var plane = BlockSearch.Samples.of(atLeastOneBlock(luma));
    var intra = new int[CostCurve.CLASSES];
    var inter = new int[CostCurve.CLASSES];
    double motion = 0;
    int still = 0;
    for (int i = 0; i < BLOCKS; i++) {
      if (started) {
        BlockSearch block = blocks[i];
        block.find(plane, blocks[Math.max(i - 1, 0)], blocks[Math.max(i - GRID, 0)], residual);
        block.remembered(samples);
        subtractWithFractionalMotion();
        interEnergy[i] = count(residual, inter, true);
        int length = Math.abs(block.motionX()) + Math.abs(block.motionY());
        motion += length;
        still += length == 0 ? 1 : 0;
      } else {
        blocks[i] =
            new BlockSearch(
                place(i % GRID, i / GRID, plane.width() - WIDTH),
                place(i / GRID, i % GRID, plane.height() - BlockSearch.HEIGHT));
      }
      blocks[i].remember(plane);
      blocks[i].remembered(samples);
      intraEnergy[i] = count(samples, intra, false);
    }
    CostCurve alone = CostCurve.of(intra, BLOCKS * AREA);
    CostCurve change =
        started ? CostCurve.of(inter, BLOCKS * AREA) : alone.times(TYPICAL_INTER_SHARE);
    started = true;
    boolean blank = alone.logCost(FINE_LOG_LAMBDA) < Math.log(1.5 * CostCurve.FLOOR);
    return new Complexity(alone, change, motion / BLOCKS, (double) still / BLOCKS, blank);
  }

  /** Returns the mean size of one block's coefficients, in the frame last analysed. */
  public double texture(int block) {
    return intraEnergy[block] / (8.0 * AREA);
  }

  /** Returns the same for the block's residual after motion. */
  public double change(int block) {
    return interEnergy[block] / (8.0 * AREA);
  }

  /** Staggers the blocks, so that no stripe of the picture slips between them. */
  private static int place(int cell, int across, int room) {
    return (cell * GRID + across * 3 % GRID) * room / (BLOCKS - 1);
  }

  private static Plane atLeastOneBlock(Plane luma) {
    if (luma.width() >= WIDTH && luma.height() >= BlockSearch.HEIGHT) {
      return luma;
    }
    var tiled = new byte[AREA];
    for (int i = 0; i < AREA; i++) {
      tiled[i] = luma.row(i / WIDTH % luma.height()).get(JAVA_BYTE, i % WIDTH % luma.width());
    }
    return new Plane(MemorySegment.ofArray(tiled), WIDTH, BlockSearch.HEIGHT, WIDTH);
  }

  /** Takes out of the residual what a shift of under one sample explains, by least squares. */
  private void subtractWithFractionalMotion() {
    for (int i = 0; i < AREA; i++) {
      residual[i] -= samples[i];
    }
    removeShift(1, WIDTH - 1);
    removeShift(WIDTH, AREA - WIDTH);
  }

  /**
   * Removes a shift along one axis.
   *
   * @param step between two neighbours on the axis
   * @param axis the bits of an index that give its place on the axis
   */
  private void removeShift(int step, int axis) {
    int along = 0;
    int energy = 1;
    for (int i = 0; i < AREA; i++) {
      int slope = slope(i, step, axis);
      along += slope * residual[i];
      energy += slope * slope;
    }
    int shift = Math.clamp(256L * along / energy, -96, 96);
    for (int i = 0; i < AREA; i++) {
      residual[i] -= (shift * slope(i, step, axis) + 128) >> 8;
    }
  }

  private int slope(int i, int step, int axis) {
    int place = i & axis;
    if (place == 0) {
      return 2 * (samples[i + step] - samples[i]);
    }
    return place == axis
        ? 2 * (samples[i] - samples[i - step])
        : samples[i + step] - samples[i - step];
  }

  /** Transforms a block's two halves in place, counts their coefficients, and returns their sum. */
  private static int count(int[] block, int[] counts, boolean withMeans) {
    for (int row = 0; row < AREA; row += 8) {
      hadamard(block, row, 1);
    }
    for (int column = 0; column < WIDTH; column++) {
      hadamard(block, column, WIDTH);
    }
    if (!withMeans) {
      // An intra coder predicts a mean from its neighbour's.
      block[0] = (block[0] - block[8]) / 2;
      block[8] = 0;
    }
    int sum = 0;
    for (int coefficient : block) {
      int magnitude = Math.abs(coefficient);
      counts[CostCurve.classOf(magnitude)]++;
      sum += magnitude;
    }
    return sum;
  }

  private static void hadamard(int[] values, int at, int step) {
    int a = values[at] + values[at + step];
    int b = values[at] - values[at + step];
    int c = values[at + 2 * step] + values[at + 3 * step];
    int d = values[at + 2 * step] - values[at + 3 * step];
    int e = values[at + 4 * step] + values[at + 5 * step];
    int f = values[at + 4 * step] - values[at + 5 * step];
    int g = values[at + 6 * step] + values[at + 7 * step];
    int h = values[at + 6 * step] - values[at + 7 * step];
    values[at] = a + c + e + g;
    values[at + step] = b + d + f + h;
    values[at + 2 * step] = a - c + e - g;
    values[at + 3 * step] = b - d + f - h;
    values[at + 4 * step] = a + c - e - g;
    values[at + 5 * step] = b + d - f - h;
    values[at + 6 * step] = a - c - e + g;
    values[at + 7 * step] = b - d - f + h;
  }
}
