package io.sluice.agent;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.bindings.sluice_h;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Tensor;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/** A policy in training, with its twin critics, their delayed copies, and the optimisers. */
public final class ActorCritic {
  /** The quantiles by which a critic describes a return. */
  public static final int QUANTILES = 8;

  private static final int CRITIC_HIDDEN = 96;
  // The actor's weight decay, over that of the other networks.
  private static final double ACTOR_DECAY_FACTOR = 3;

  private final Policy policy;
  private final Mlp delayedActor;
  private final List<Mlp> critics;
  private final List<Mlp> delayedCritics;
  private final Optimizer extractorOptimizer;
  private final Optimizer actorOptimizer;
  private final List<Optimizer> criticOptimizers;

  /**
   * What the delayed networks make of some rows.
   *
   * @param quantiles of each row's soft value, {@link #QUANTILES} a row
   * @param taken the mean worth of the action in each row
   */
  public record Values(float[] quantiles, float[] taken) {}

  /**
   * Gives a policy new critics. Training changes the policy in place.
   *
   * @param weightDecay as {@link Optimizer} takes it
   */
  public ActorCritic(Policy policy, double weightDecay, RandomGenerator random) {
    this.policy = policy;
    critics = List.of(newCritic(random), newCritic(random));
    delayedActor = policy.actor().copy();
    delayedCritics = critics.stream().map(Mlp::copy).toList();
    extractorOptimizer = new Optimizer(policy.extractor().parameters(), weightDecay);
    actorOptimizer = new Optimizer(policy.actor().parameters(), ACTOR_DECAY_FACTOR * weightDecay);
    criticOptimizers =
        critics.stream().map(critic -> new Optimizer(critic.parameters(), weightDecay)).toList();
  }

  /** Returns the policy that explores. */
  public Policy policy() {
    return policy;
  }

  /** Returns the policy with the delayed actor, which averages out the last steps' noise. */
  public Policy delayedPolicy() {
    return new Policy(policy.codec(), policy.design(), policy.extractor(), delayedActor);
  }

  /** Values the chosen rows by the delayed actor and the lower of the delayed critics. */
  public Values value(Rows rows, Exploration exploration) {
    try (var arena = Arena.ofConfined()) {
      MemorySegment quantiles = arena.allocate(JAVA_FLOAT, (long) rows.chosen() * QUANTILES);
      MemorySegment taken = arena.allocate(JAVA_FLOAT, rows.chosen());
      Shim.check(
          sluice_h.sluice_critics_value(
              delayedActor.struct(),
              exploration.struct(arena),
              delayedCritics.get(0).struct(),
              delayedCritics.get(1).struct(),
              rows.struct(),
              quantiles,
              taken));
      return new Values(quantiles.toArray(JAVA_FLOAT), taken.toArray(JAVA_FLOAT));
    }
  }

  /** Steps both critics toward the chosen rows' target quantiles, and returns their mean loss. */
  public double stepCritics(Rows rows, float[] targets, double rate) {
    return stepCritics(rows, targets, rate, MemorySegment.NULL);
  }

  /** Does the same, and steps the extractor by the critics' loss. */
  public double stepCriticsAndExtractor(
      Rows rows, MemorySegment pictures, float[] targets, double criticRate, double extractorRate) {
    try (var arena = Arena.ofConfined()) {
      MemorySegment byEmbedding = arena.allocate(JAVA_FLOAT, (long) rows.chosen() * Row.EMBEDDING);
      double loss = stepCritics(rows, targets, criticRate, byEmbedding);
      policy.extractor().learn(pictures, rows, byEmbedding, extractorOptimizer, extractorRate);
      return loss;
    }
  }

  /** Steps the actor toward actions that the lower critic values, plus their entropy. */
  public void stepActor(Rows rows, Exploration exploration, RandomGenerator random, double rate) {
    var noise = new float[rows.chosen() * Row.ACTIONS];
    for (int i = 0; i < noise.length; i++) {
      noise[i] = (float) random.nextGaussian();
    }
    try (var arena = Arena.ofConfined()) {
      Shim.check(
          sluice_h.sluice_actor_gradient(
              policy.actor().struct(),
              exploration.struct(arena),
              critics.get(0).struct(),
              critics.get(1).struct(),
              rows.struct(),
              arena.allocateFrom(JAVA_FLOAT, noise),
              actorOptimizer.gradient(),
              arena.allocate(JAVA_FLOAT)));
    }
    actorOptimizer.step(rate);
  }

  /** Moves each delayed network toward its original, keeping this share of itself. */
  public void soften(double keep) {
    delayedActor.parameters().follow(policy.actor().parameters(), keep);
    for (int i = 0; i < critics.size(); i++) {
      delayedCritics.get(i).parameters().follow(critics.get(i).parameters(), keep);
    }
  }

  /** Returns views of every weight and optimiser state: to write, or to fill from a checkpoint. */
  public Map<String, Tensor> tensors() {
    var tensors = new TreeMap<String, Tensor>();
    extractorOptimizer.expose("extractor", tensors);
    actorOptimizer.expose("actor", tensors);
    tensors.put("actor.delayed", delayedActor.parameters().tensor());
    for (int i = 0; i < critics.size(); i++) {
      criticOptimizers.get(i).expose("critic" + i, tensors);
      tensors.put("critic" + i + ".delayed", delayedCritics.get(i).parameters().tensor());
    }
    return tensors;
  }

  private double stepCritics(Rows rows, float[] targets, double rate, MemorySegment byEmbedding) {
    if (targets.length != rows.chosen() * QUANTILES) {
      throw new IllegalArgumentException("each chosen row needs " + QUANTILES + " targets");
    }
    try (var arena = Arena.ofConfined()) {
      MemorySegment wanted = arena.allocateFrom(JAVA_FLOAT, targets);
      MemorySegment loss = arena.allocate(JAVA_FLOAT);
      double sum = 0;
      for (int i = 0; i < critics.size(); i++) {
        Optimizer optimizer = criticOptimizers.get(i);
        Shim.check(
            sluice_h.sluice_critic_gradient(
                critics.get(i).struct(),
                rows.struct(),
                wanted,
                optimizer.gradient(),
                byEmbedding,
                loss));
        optimizer.step(rate);
        sum += loss.get(JAVA_FLOAT, 0);
      }
      return sum / critics.size();
    }
  }

  private static Mlp newCritic(RandomGenerator random) {
    return new Mlp(Row.CRITIC_INPUTS, CRITIC_HIDDEN, 2 * Row.ACTIONS + QUANTILES).randomize(random);
  }
}
