package io.sluice.train.sac;

import io.sluice.agent.nn.Exploration;

/**
 * How SAC learns.
 *
 * @param critic the form of both critics
 * @param discount the paper's gamma
 * @param trace how far a TD target follows real rewards: 0 is the paper's single step
 * @param minDeviation the least standard deviation of the actor's Gaussian
 * @param maxDeviation the greatest
 * @param entropyWeight the paper's epsilon
 * @param actorRate the actor's learning rate
 * @param criticRate the critics'
 * @param extractorRate the extractor's
 * @param weightDecay as a share of the learning rate. Strong decay keeps an offset near zero unless
 *     many scenes agree on it, and stops a direct action from being learned at all
 * @param batches draws of 32 trajectories in an iteration
 * @param minibatchRows the most steps in one gradient step
 * @param criticsLead iterations for which the actor waits for its critics
 */
public record Hyperparameters(
    Critic critic,
    double discount,
    double trace,
    double minDeviation,
    double maxDeviation,
    Decay entropyWeight,
    Decay actorRate,
    Decay criticRate,
    double extractorRate,
    double weightDecay,
    int batches,
    int minibatchRows,
    int criticsLead) {
  /** Returns these settings with so many draws in an iteration. */
  public Hyperparameters withBatches(int count) {
    return new Hyperparameters(
        critic,
        discount,
        trace,
        minDeviation,
        maxDeviation,
        entropyWeight,
        actorRate,
        criticRate,
        extractorRate,
        weightDecay,
        count,
        minibatchRows,
        criticsLead);
  }

  /** Returns how the actor explores, at a progress from 0 to 1. */
  public Exploration exploration(double progress) {
    return new Exploration(minDeviation, maxDeviation, entropyWeight.at(progress));
  }
}
