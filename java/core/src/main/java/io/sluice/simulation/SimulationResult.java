package io.sluice.simulation;

import java.util.List;

/**
 * How a simulated call went.
 *
 * @param frames in order
 * @param linkUse the bits that passed the bottleneck, over those that could have
 */
public record SimulationResult(List<SimulatedFrame> frames, double linkUse) {
  /** Keeps a copy of the list. */
  public SimulationResult {
    frames = List.copyOf(frames);
  }

  /**
   * Returns the queueing delay that this share of the packets kept within, or NaN if none passed.
   */
  public double queueSeconds(double quantile) {
    double[] sorted =
        frames.stream().flatMapToDouble(frame -> frame.queueSeconds().stream()).sorted().toArray();
    if (sorted.length == 0) {
      return Double.NaN;
    }
    return sorted[Math.clamp((long) Math.ceil(quantile * sorted.length) - 1, 0, sorted.length - 1)];
  }

  /** Returns the number of frames of which a datagram was lost. */
  public long lostFrames() {
    return frames.stream().filter(SimulatedFrame::lost).count();
  }

  /** Returns the number of frames that were not on the screen at their time. */
  public long frozenFrames() {
    return frames.stream().filter(SimulatedFrame::frozen).count();
  }

  /** Returns the mean PSNR of what the viewer saw, frozen frames included. */
  public double psnrYuv() {
    return frames.stream().mapToDouble(SimulatedFrame::psnrYuv).average().orElse(Double.NaN);
  }
}
