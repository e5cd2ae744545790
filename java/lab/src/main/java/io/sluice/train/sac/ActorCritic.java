package io.sluice.train.sac;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.agent.nn.Exploration;
import io.sluice.agent.nn.Mlp;
import io.sluice.agent.nn.Optimizer;
import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.policy.Policy;
import io.sluice.bindings.sluice_h;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Tensor;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/** A policy in training, with its twin critics, their target networks, and the optimisers. */
public final class ActorCritic {
  /** The quantiles by which a critic describes a return. */
  public static final int QUANTILES = 8;

  // The actor's weight decay, over that of the other networks.
  private static final double ACTOR_DECAY_FACTOR = 3;

  private final Policy policy;
  private final Mlp targetActor;
  private final List<Mlp> critics;
  private final List<Mlp> targetCritics;
  private final Optimizer extractorOptimizer;
  private final Optimizer actorOptimizer;
  private final List<Optimizer> criticOptimizers;
  private MemorySegment byEmbedding = MemorySegment.NULL;

  /**
   * What the target networks make of some rows.
   *
   * @param softValue its quantiles, {@link #QUANTILES} a row
   * @param takenQ the mean Q of the action in each row
   */
  record Values(float[] softValue, float[] takenQ) {}

  record ActorLoss(double loss, double entropy) {}

  /**
   * Gives a policy new critics. Training changes the policy in place.
   *
   * @param weightDecay as {@link Optimizer} takes it
   */
  public ActorCritic(Policy policy, Critic form, double weightDecay, RandomGenerator random) {
    this.policy = policy;
    critics = List.of(form.create(policy, random), form.create(policy, random));
    targetActor = policy.actor().copy();
    targetCritics = critics.stream().map(Mlp::copy).toList();
    extractorOptimizer = new Optimizer(policy.extractor().parameters(), weightDecay);
    actorOptimizer = new Optimizer(policy.actor().parameters(), ACTOR_DECAY_FACTOR * weightDecay);
    criticOptimizers =
        critics.stream().map(critic -> new Optimizer(critic.parameters(), weightDecay)).toList();
  }

  /** Returns the policy that explores. */
  public Policy policy() {
    return policy;
  }

  /** Returns the policy with the target actor, which averages out the last steps' noise. */
  public Policy averagedPolicy() {
    return policy.withActor(targetActor);
  }

  /** Values the chosen rows by the target actor and the lower of the target critics. */
  Values value(Rows rows, Exploration exploration) {
    try (var arena = Arena.ofConfined()) {
      MemorySegment quantiles = arena.allocate(JAVA_FLOAT, (long) rows.chosen() * QUANTILES);
      MemorySegment taken = arena.allocate(JAVA_FLOAT, rows.chosen());
      Shim.check(
          sluice_h.sluice_critics_value(
              targetActor.struct(),
              exploration.struct(arena),
              targetCritics.get(0).struct(),
              targetCritics.get(1).struct(),
              rows.struct(),
              quantiles,
              taken));
      return new Values(quantiles.toArray(JAVA_FLOAT), taken.toArray(JAVA_FLOAT));
    }
  }

  /**
   * Steps both critics toward the chosen rows' target quantiles, and returns their mean loss.
   *
   * @param forExtractor whether to keep the gradient that {@link #updateExtractor} needs
   */
  double updateCritics(Rows rows, float[] targets, double rate, boolean forExtractor) {
    if (targets.length != rows.chosen() * QUANTILES) {
      throw new IllegalArgumentException("each chosen row needs " + QUANTILES + " targets");
    }
    byEmbedding =
        forExtractor
            ? Arena.ofAuto().allocate(JAVA_FLOAT, (long) rows.chosen() * Row.EMBEDDING)
            : MemorySegment.NULL;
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

  /** Steps the extractor by the loss of the critics' last step, on the same rows. */
  void updateExtractor(Rows rows, MemorySegment pictures, double rate) {
    policy.extractor().learn(pictures, rows, byEmbedding, extractorOptimizer, rate);
  }

  /** Steps the actor toward actions that the lower critic values, plus their entropy. */
  ActorLoss updateActor(Rows rows, Exploration exploration, RandomGenerator random, double rate) {
    var noise = new float[rows.chosen() * rows.actions()];
    for (int i = 0; i < noise.length; i++) {
      noise[i] = (float) random.nextGaussian();
    }
    try (var arena = Arena.ofConfined()) {
      MemorySegment measures = arena.allocate(JAVA_FLOAT, 2);
      Shim.check(
          sluice_h.sluice_actor_gradient(
              policy.actor().struct(),
              exploration.struct(arena),
              critics.get(0).struct(),
              critics.get(1).struct(),
              rows.struct(),
              arena.allocateFrom(JAVA_FLOAT, noise),
              actorOptimizer.gradient(),
              measures));
      actorOptimizer.step(rate);
      return new ActorLoss(measures.getAtIndex(JAVA_FLOAT, 0), measures.getAtIndex(JAVA_FLOAT, 1));
    }
  }

  /** Moves each target network toward its original, keeping this share of itself. */
  void updateTargets(double keep) {
    targetActor.parameters().follow(policy.actor().parameters(), keep);
    for (int i = 0; i < critics.size(); i++) {
      targetCritics.get(i).parameters().follow(critics.get(i).parameters(), keep);
    }
  }

  /** Returns views of every weight and optimiser state: to write, or to fill from a checkpoint. */
  public Map<String, Tensor> tensors() {
    var tensors = new TreeMap<String, Tensor>();
    if (policy.design().embeds()) {
      extractorOptimizer.expose("extractor", tensors);
    }
    actorOptimizer.expose("actor", tensors);
    tensors.put("actor.delayed", targetActor.parameters().tensor());
    for (int i = 0; i < critics.size(); i++) {
      criticOptimizers.get(i).expose("critic" + i, tensors);
      tensors.put("critic" + i + ".delayed", targetCritics.get(i).parameters().tensor());
    }
    return tensors;
  }
}
