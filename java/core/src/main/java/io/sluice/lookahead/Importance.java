package io.sluice.lookahead;

import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * How much each part of a frame counts: once for itself, and again for all that is predicted from
 * it, by the share of its error that survives there. Lambda grows with that.
 */
public final class Importance {
  // Fitted on the validation clips. Error survives as if lambda were so many octaves away.
  private static final float SURVIVAL_SHIFT = -0.5F;
  // The share of two references' errors that they do not have in common.
  private static final float UNSHARED = 0.5F;
  // The bits that a probe with no levels counts as.
  private static final float FLOOR = 0.15F;
  private static final float LN_2 = (float) Math.log(2);

  private final ProbeGrid grid;

  private final Prediction prediction;
  private final float baseStep;
  private final float[] weights;
  // In the logarithm of lambda.
  private final float[] offsets;
  private final float[] levels;

  private double meanOffset;
  private double spread;

  /** Starts with each probe counting once. */
  Importance(ProbeGrid grid, Prediction prediction, double base) {
    this.grid = grid;

    this.prediction = prediction;
    baseStep = Prediction.stepOf(base);
    weights = new float[grid.count()];
    offsets = new float[grid.count()];
    levels = new float[grid.count()];
    Arrays.fill(weights, 1);
  }

  /**
   * Counts so many mini-GOPs after this frame that are not in sight. Call it after the B-frames
   * before it have passed their shares on.
   *
   * @param like how each of them is taken to be predicted
   * @param trust the chance that one goes on as the last did
   */
  void addUnseen(double miniGops, Prediction like, double trust) {
    for (int probe = 0; probe < weights.length && miniGops > 0; probe++) {
      float own = 2 * weights[probe] - 1;
      double kept =
          trust
              * like.survival(
                  probe, baseStep + SURVIVAL_SHIFT + (float) Math.log(Math.max(own, 4)) / LN_2);
      weights[probe] +=
          (float)
              (Math.min(miniGops, 1) * (weights[probe] - 1)
                  + own * kept * (1 - Math.pow(kept, miniGops)) / (1 - kept));
    }
  }

  /**
   * Completes it, and passes its shares on. All that is predicted from it must have done so.
   *
   * @param others by number, the frames that are still to be coded
   */
  void passOn(Map<Long, Importance> others) {
    List<Importance> references = prediction.references().stream().map(others::get).toList();
    double weighted = 0;
    double squares = 0;
    double total = 0;
    for (int probe = 0; probe < weights.length; probe++) {
      offsets[probe] = weights[probe] == 1 ? 0 : (float) Math.log(weights[probe]);
      float step = baseStep + offsets[probe] / LN_2;
      // The frame's own lambda suits the parts that will have levels.
      levels[probe] = FLOOR + prediction.bits(probe, step);
      weighted += levels[probe] * offsets[probe];
      squares += levels[probe] * offsets[probe] * offsets[probe];
      total += levels[probe];
      float survival = prediction.survival(probe, step + SURVIVAL_SHIFT);
      // An average halves the errors that its two references do not have in common.
      boolean averaged = prediction.source(probe, 0) != prediction.source(probe, 1);
      float share = survival * (averaged ? 1 - UNSHARED + UNSHARED * survival : 1) / 2;
      for (int half = 0; half < 2 && !references.isEmpty(); half++) {
        Importance reference = references.get(prediction.source(probe, half));
        if (reference != null) {
          reference.add(
              probe,
              prediction.motionX(probe, half),
              prediction.motionY(probe, half),
              share * weights[probe]);
        }
      }
    }
    meanOffset = weighted / total;
    spread = Math.sqrt(Math.max(squares / total - meanOffset * meanOffset, 0));
  }

  /** Returns by how much the logarithm of the frame's lambda lies above the base. */
  public double offset() {
    return meanOffset;
  }

  /** Returns the standard deviation of its parts' offsets. */
  public double spread() {
    return spread;
  }

  /**
   * Returns what each square of the picture adds to {@link #offset}, row by row.
   *
   * @param strength the share of a part's departure from its frame that the map follows
   */
  public float[] map(int side, double strength) {
    int columns = Math.ceilDiv(grid.width(), side);
    var map = new float[columns * Math.ceilDiv(grid.height(), side)];
    // Each probe speaks for its surroundings as far as it has levels, which a flat one has not.
    float[] votes = offsets.clone();
    for (int probe = 0; probe < votes.length; probe++) {
      votes[probe] *= levels[probe];
    }
    float[] sums = blurred(votes);
    float[] counts = blurred(levels);
    for (int row = 0; row < map.length / columns; row++) {
      float y =
          Math.clamp((row + 0.5F) * side * grid.rows() / grid.height() - 0.5F, 0, grid.rows() - 1);
      float[] rowSums = between(sums, y);
      float[] rowCounts = between(counts, y);
      for (int column = 0; column < columns; column++) {
        float x = Math.max((column + 0.5F) * side * grid.columns() / grid.width() - 0.5F, 0);
        int left = Math.min((int) x, grid.columns() - 1);
        int right = Math.min(left + 1, grid.columns() - 1);
        float sum = rowSums[left] + (x - left) * (rowSums[right] - rowSums[left]);
        float count = rowCounts[left] + (x - left) * (rowCounts[right] - rowCounts[left]);
        map[row * columns + column] = (float) (strength * (sum / count - meanOffset));
      }
    }
    return map;
  }

  /** Returns the row of values at a place between two rows of probes. */
  private float[] between(float[] values, float y) {
    var row = new float[grid.columns()];
    for (int x = 0; x < row.length; x++) {
      float above = values[cell(x, y, 0)];
      row[x] = above + (y - (int) y) * (values[cell(x, y, 2)] - above);
    }
    return row;
  }

  private float[] blurred(float[] values) {
    var sums = new float[values.length];
    for (int probe = 0; probe < sums.length; probe++) {
      int x = probe % grid.columns();
      int y = probe / grid.columns();
      for (int v = Math.max(y - 1, 0); v < Math.min(y + 2, grid.rows()); v++) {
        for (int u = Math.max(x - 1, 0); u < Math.min(x + 2, grid.columns()); u++) {
          sums[probe] += (u == x ? 1 : 0.3F) * (v == y ? 1 : 0.3F) * values[v * grid.columns() + u];
        }
      }
    }
    return sums;
  }

  private void add(int probe, float across, float down, float weight) {
    float x =
        Math.clamp(
            probe % grid.columns() + across * grid.columns() / grid.width(), 0, grid.columns() - 1);
    float y =
        Math.clamp(
            Math.floorDiv(probe, grid.columns()) + down * grid.rows() / grid.height(),
            0,
            grid.rows() - 1);
    for (int corner = 0; corner < 4; corner++) {
      weights[cell(x, y, corner)] += nearness(x, y, corner) * weight;
    }
  }

  /** Returns one of the four probes around a place in the grid. */
  private int cell(float x, float y, int corner) {
    return Math.min((int) y + corner / 2, grid.rows() - 1) * grid.columns()
        + Math.min((int) x + corner % 2, grid.columns() - 1);
  }

  private static float nearness(float x, float y, int corner) {
    return Math.abs(1 - corner % 2 - (x - (int) x)) * Math.abs(1 - (corner >> 1) - (y - (int) y));
  }
}
