package io.sluice.agent.stored;

import io.sluice.lookahead.ProbeGrid;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The maps that a policy mixes into one of offsets: a part's importance, its importance soon, that
 * of what is new in it, and its detail. Each is a logarithm, smoothed, less its mean.
 */
final class OffsetMap {
  static final int PARTS = 4;

  // A neighbour's weight in the smoothing. The best of three on validation.
  private static final float NEIGHBOUR = 0.4F;

  private final ProbeGrid grid;
  private final float[] weights;
  private final float[] smoothWeights;
  private final float[][] parts;
  private final double[] means = new double[PARTS];
  private final double[] spreads = new double[PARTS];

  OffsetMap(ProbeGrid grid, Propagation propagation, boolean intra) {
    this.grid = grid;
    float[] detail = propagation.detail();
    // Detail takes the bits, so it counts for more.
    weights = new float[detail.length];
    for (int probe = 0; probe < weights.length; probe++) {
      weights[probe] = (float) Math.sqrt(detail[probe]);
    }
    smoothWeights = smoothed(weights);
    parts =
        Stream.of(propagation.importance(), propagation.soon(), propagation.fresh(intra), weights)
            .map(this::logOfLocalMean)
            .toArray(float[][]::new);
    for (int part = 0; part < PARTS; part++) {
      centre(part);
    }
  }

  /** Returns the mean that one of the maps had. */
  double mean(int part) {
    return means[part];
  }

  /** Returns its standard deviation. */
  double spread(int part) {
    return spreads[part];
  }

  /** Mixes the maps at these strengths, and returns an offset for each square of this side. */
  float[] mix(double[] strengths, int side) {
    var mixed = new float[grid.count()];
    for (int part = 0; part < PARTS; part++) {
      for (int probe = 0; probe < mixed.length; probe++) {
        mixed[probe] += (float) strengths[part] * parts[part][probe];
      }
    }
    int[] columns = cellsUnder(side, grid.width(), grid.columns());
    int[] rows = cellsUnder(side, grid.height(), grid.rows());
    var offsets = new float[columns.length * rows.length];
    for (int y = 0; y < rows.length; y++) {
      for (int x = 0; x < columns.length; x++) {
        offsets[y * columns.length + x] = mixed[rows[y] * grid.columns() + columns[x]];
      }
    }
    return offsets;
  }

  /** Adds to all offsets what gives them this mean, and returns that. */
  static double moveMean(float[] offsets, double mean) {
    double shift =
        mean
            - IntStream.range(0, offsets.length)
                .mapToDouble(i -> offsets[i])
                .average()
                .orElseThrow();
    for (int i = 0; i < offsets.length; i++) {
      offsets[i] += (float) shift;
    }
    return shift;
  }

  private static int[] cellsUnder(int side, int length, int cells) {
    var under = new int[Math.ceilDiv(length, side)];
    for (int i = 0; i < under.length; i++) {
      under[i] = (2 * i + 1) * cells / (2 * under.length);
    }
    return under;
  }

  private float[] logOfLocalMean(float[] values) {
    var weighted = new float[values.length];
    for (int probe = 0; probe < values.length; probe++) {
      weighted[probe] = weights[probe] * values[probe];
    }
    float[] logs = smoothed(weighted);
    for (int probe = 0; probe < values.length; probe++) {
      logs[probe] = (float) Math.log(logs[probe] / smoothWeights[probe]);
    }
    return logs;
  }

  private float[] smoothed(float[] values) {
    return blurred(blurred(values, 1, grid.columns()), grid.columns(), grid.rows());
  }

  /** Blurs along an axis of so many cells, whose neighbours lie a step apart. */
  private static float[] blurred(float[] values, int step, int cells) {
    var result = new float[values.length];
    for (int line = 0; line < values.length; line += step * cells) {
      int end = line + step * cells;
      for (int at = line; at < end; at++) {
        float before = values[at - step < line ? at : at - step];
        result[at] = values[at] + NEIGHBOUR * (before + values[at + step < end ? at + step : at]);
      }
    }
    return result;
  }

  private void centre(int part) {
    float[] values = parts[part];
    double total = 0;
    double sum = 0;
    double squares = 0;
    for (int probe = 0; probe < values.length; probe++) {
      total += smoothWeights[probe];
      sum += smoothWeights[probe] * values[probe];
      squares += smoothWeights[probe] * values[probe] * values[probe];
    }
    means[part] = sum / total;
    spreads[part] = Math.sqrt(Math.max(squares / total - means[part] * means[part], 0));
    for (int probe = 0; probe < values.length; probe++) {
      values[probe] -= (float) means[part];
    }
  }
}
