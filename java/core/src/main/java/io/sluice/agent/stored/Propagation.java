package io.sluice.agent.stored;

import io.sluice.lookahead.FrameAnalysis;
import io.sluice.lookahead.ProbeGrid;

/**
 * How much of each part of a frame later frames inherit, as x264's macroblock tree estimates it.
 * Each probe is followed along its motion, and fades by the share of its error that survives. Its
 * importance is one for itself, and that share for each frame after it.
 */
final class Propagation {
  private static final int SOON = 3;
  // Far frames, and those that are not seen, are taken so many at a time.
  private static final int NEAR = 40;
  private static final int STRIDE = 4;
  private static final int FARTHEST = 96;
  private static final float FADED = 0.02F;
  // What a frame loses for reasons that a source does not show. The best of three on validation.
  private static final float DECAY = 0.96F;

  private final Outlook outlook;
  private final ProbeGrid grid;
  private final float step;
  private final float[] x;
  private final float[] y;
  private final float[] shares;
  private final float[] importance;
  private float[] soon;

  /**
   * Follows the probes of the outlook's first frame.
   *
   * @param dependents the frames after it that are predicted from it, directly or not
   */
  Propagation(Outlook outlook, long dependents, double logLambda) {
    this.outlook = outlook;
    grid = outlook.grid();
    step = FrameAnalysis.stepOf(logLambda);
    x = new float[grid.count()];
    y = new float[grid.count()];
    shares = new float[grid.count()];
    for (int probe = 0; probe < shares.length; probe++) {
      x[probe] = probe % grid.columns() + 0.5F;
      y[probe] = Math.floorDiv(probe, grid.columns()) + 0.5F;
      shares[probe] = 1;
    }
    importance = shares.clone();
    soon = shares.clone();
    long last = Math.min(dependents, FARTHEST);
    for (int done = 0, frames; done < last; done += frames) {
      boolean singly = done < Math.clamp(outlook.reach(), SOON, NEAR);
      frames = singly ? 1 : (int) Math.min(STRIDE, last - done);
      Outlook.View dependent = outlook.at(done + 1);
      follow(singly ? dependent.own() : dependent.usual(), frames);
      soon = done < SOON ? importance.clone() : soon;
    }
  }

  /** Returns each probe's importance. */
  float[] importance() {
    return importance.clone();
  }

  /** Returns its importance to the next three frames. */
  float[] soon() {
    return soon.clone();
  }

  /** Returns the importance of what is new in it. */
  float[] fresh(boolean intra) {
    Outlook.View now = outlook.at(0);
    var fresh = new float[importance.length];
    for (int probe = 0; probe < fresh.length; probe++) {
      float inherited = intra || now.opens() ? 0 : now.own().survival(probe, step);
      fresh[probe] = 1 + (importance[probe] - 1) * (1 - inherited);
    }
    return fresh;
  }

  /** Returns how many of each probe's coefficients are worth coding. */
  float[] detail() {
    FrameAnalysis nearest = outlook.at(Math.min(1, outlook.reach())).own();
    var details = new float[grid.count()];
    for (int probe = 0; probe < details.length; probe++) {
      details[probe] = nearest.detail(probe, step);
    }
    return details;
  }

  private void follow(FrameAnalysis dependent, int frames) {
    int columns = grid.columns();
    int rows = grid.rows();
    float across = (float) frames * columns / grid.width();
    float down = (float) frames * rows / grid.height();
    for (int probe = 0; probe < shares.length; probe++) {
      if (shares[probe] > FADED) {
        int cell = ((int) y[probe]) * columns + ((int) x[probe]);
        x[probe] += across * dependent.motionX(cell);
        y[probe] += down * dependent.motionY(cell);
        boolean inside = x[probe] >= 0 && y[probe] >= 0 && x[probe] < columns && y[probe] < rows;
        float survival = inside ? DECAY * dependent.survival(cell, step) : 0;
        for (int frame = 0; frame < frames; frame++) {
          shares[probe] *= survival;
          importance[probe] += shares[probe];
        }
      }
    }
  }
}
