package io.sluice.control.baseline;

import io.sluice.agent.nn.Rows;
import io.sluice.control.Observation;
import io.sluice.control.rule.Analyzer;
import io.sluice.control.rule.Complexity;
import java.util.Arrays;

/**
 * What both of the {@link ZhangNetworks} see: this frame's content, and the last group's results.
 */
public final class ZhangState {
  /** The frames in a group. */
  public static final int GROUP = 4;

  /** The number of inputs. */
  public static final int WIDTH = 10 + 4 * GROUP;

  private static final double[] PROBES = {5, 7, 9};

  private final Analyzer analyzer = new Analyzer();
  private final double[] costs = new double[2 * PROBES.length];
  private final double[] pastLogLambda = new double[GROUP];
  private final double[] pastLogRate = new double[GROUP];
  private final double[] pastChange = new double[GROUP];
  private int position;

  /** Returns the logarithm of lambda that a network's output stands for. */
  public static double toLogLambda(double output) {
    return 6.5 + output;
  }

  /** Looks at the next frame. */
  public void see(Observation now) {
    Complexity frame = analyzer.analyze(now.source().y());
    for (int i = 0; i < PROBES.length; i++) {
      costs[i] = (frame.intra().logCost(PROBES[i]) + 2) / 2;
      costs[PROBES.length + i] = (frame.inter().logCost(PROBES[i]) + 4) / 2;
    }
    position = now.gopPosition();
  }

  /** Writes the inputs for the frame last seen, with a rate that is asked about. */
  public void write(Rows rows, int row, double bitsPerPixel) {
    int column = 0;
    double logRate = logRate(bitsPerPixel);
    rows.set(row, column++, logRate);
    rows.set(row, column++, Math.clamp(2 * (logRate - pastLogRate[0]), -5, 5));
    rows.set(row, column++, Math.clamp(2 * (logRate - pastLogRate[GROUP - 1]), -5, 5));
    rows.set(row, column++, 2.0 / Math.max(position, 1));
    for (double cost : costs) {
      rows.set(row, column++, cost);
    }
    for (int i = 0; i < GROUP; i++) {
      rows.set(row, column++, position % GROUP == i ? 1 : 0);
      rows.set(row, column++, pastLogLambda[i]);
      rows.set(row, column++, pastLogRate[i]);
      rows.set(row, column++, pastChange[i]);
    }
  }

  /** Records what became of the frame last seen. An intra frame stands for all the past. */
  public void record(double logLambda, double bitsPerPixel) {
    push(pastLogLambda, logLambda - toLogLambda(0));
    push(pastLogRate, logRate(bitsPerPixel));
    push(pastChange, position == 0 ? 0 : costs[costs.length - 1]);
  }

  private void push(double[] past, double value) {
    System.arraycopy(past, 0, past, 1, GROUP - 1);
    Arrays.fill(past, 0, position == 0 ? GROUP : 1, value);
  }

  private static double logRate(double bitsPerPixel) {
    return (Math.log(bitsPerPixel) + 3.5) / 1.5;
  }
}
