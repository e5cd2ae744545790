package io.sluice.train.sac;

/**
 * A value that falls along half a cosine.
 *
 * @param first at the start of training
 * @param last at its end
 */
public record Decay(double first, double last) {
  /** Returns the value at a progress from 0 to 1. */
  public double at(double progress) {
    return last + (first - last) * (1 + Math.cos(Math.PI * progress)) / 2;
  }
}
