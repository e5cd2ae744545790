package io.sluice.lookahead;

import io.sluice.agent.nn.Inputs;

/**
 * How much has changed from frame to frame, in a video whose frames are in order. A camera's motion
 * lasts, but a screen changes in bursts and then stands still.
 *
 * @param frames how many predicted frames have been seen
 * @param last the bits that the analysis gives the last of them
 * @param quick a mean of those bits over about 3 frames
 * @param recent over about 7
 * @param slow over about 20
 * @param lasting over up to 256
 * @param typical a recent mean of their logarithm, which a burst hardly moves
 * @param jumpiness a recent mean of the steps in that logarithm
 * @param detail the logarithm of the last picture's bits with no references
 * @param usualDetail a slow mean of that
 */
public record Trend(
    int frames,
    double last,
    double quick,
    double recent,
    double slow,
    double lasting,
    double typical,
    double jumpiness,
    double detail,
    double usualDetail) {
  /** What {@link #addTo} adds. */
  public static final int INPUTS = 11;

  /** What is known before any frame, and of a video with B-frames. */
  static final Trend NONE = new Trend(0, 1, 1, 1, 1, 1, 0, 0, 3, 3);

  // Frames are judged at one lambda, so that a trend says nothing of the rate that they are coded
  // at.
  private static final double LAMBDA = 6.5;
  // The bits of 256 samples in which nothing has changed.
  private static final double IDLE_BITS = 0.15;
  private static final int LONGEST = 256;

  /** Returns the trend after one more frame. */
  Trend then(FrameCosts costs, boolean key) {
    double alone = costs.intraBits(LAMBDA);
    double aloneMean = follow(usualDetail, alone, 20);
    if (key) {
      return new Trend(
          frames, last, quick, recent, slow, lasting, typical, jumpiness, alone, aloneMean);
    }
    double bits = Math.exp(costs.interBits(LAMBDA)) + IDLE_BITS;
    double step = frames == 0 ? 0 : Math.abs(Math.log(bits / last));
    return new Trend(
        Math.min(frames + 1, LONGEST),
        bits,
        follow(quick, bits, 2.5),
        follow(recent, bits, 7),
        follow(slow, bits, 20),
        follow(lasting, bits, LONGEST),
        follow(typical, Math.log(bits), 7),
        follow(jumpiness, step, 10),
        alone,
        aloneMean);
  }

  /** Describes it to a network. */
  public void addTo(Inputs inputs) {
    inputs.addFrames(frames);
    for (double mean : new double[] {last, quick, recent, slow}) {
      inputs.add(Math.log(mean / lasting));
    }
    inputs.add(typical - Math.log(recent));
    inputs.add(2 * jumpiness);
    inputs.add(frames == 0);
    inputs.add(frames == 0 ? 0 : (Math.log(lasting) - detail) / 1.5 + 1.5);
    inputs.add((detail - 3) / 1.5);
    inputs.add(3 * (detail - usualDetail));
  }

  /** Returns a running mean over so many frames, or over all that there have been. */
  private double follow(double mean, double value, double over) {
    return mean + (value - mean) / Math.min(frames + 1, over);
  }
}
