package io.sluice.train.sac;

/**
 * Means over some gradient steps. Those of the actor are NaN if it took none.
 *
 * @param critic the quantile loss of Q against its TD targets
 * @param actor epsilon log pi - Q
 * @param entropy of the policy, in nats
 */
public record Losses(double critic, double actor, double entropy) {}
