package io.sluice.agent;

import io.sluice.agent.policy.Actor;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Policy;
import io.sluice.agent.stored.DirectAgent;
import io.sluice.agent.stored.OffsetAgent;
import io.sluice.agent.stored.PacedAllocation;
import io.sluice.codec.CodecModel;
import io.sluice.codec.RateHints;
import io.sluice.control.ControllerProvider;
import io.sluice.control.RateController;
import io.sluice.control.baseline.CascadeController;
import io.sluice.control.baseline.ShippedWeights;
import io.sluice.control.pacing.Allocation;
import io.sluice.control.pacing.Pacer;
import io.sluice.error.Failure;
import io.sluice.io.Failures;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.ConcurrentHashMap;

/** Makes the agent available as {@code agent}, with the user's policy or the one that ships. */
public sealed class AgentProvider implements ControllerProvider {
  // By the name of the resource. Acting never changes a policy.
  private static final Map<String, Policy> SHIPPED = new ConcurrentHashMap<>();

  /** For {@link java.util.ServiceLoader}. */
  public AgentProvider() {}

  /** Returns the policy that ships for a model, if one does. It must not be changed. */
  public static Optional<Policy> shipped(CodecModel model) {
    return ShippedWeights.find(AgentProvider.class, model, "policy")
        .map(name -> SHIPPED.computeIfAbsent(name, AgentProvider::read));
  }

  private static Policy read(String name) {
    try (InputStream in = AgentProvider.class.getResourceAsStream(name)) {
      return Policy.read(Objects.requireNonNull(in, name), name);
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
  }

  /** Returns what a pacer needs to steer by a policy that is not the paper's. */
  public Pacer.Parts parts(Actor actor, VideoFormat format, RateHints hints) {
    boolean mapped = !(this instanceof Flat);
    Policy policy = actor.policy();
    Allocation allocation =
        policy.design().steering() == Design.Steering.PACED
            ? new PacedAllocation(actor, format, hints, mapped)
            : new PolicyAllocation(actor, hints, mapped);
    return new Pacer.Parts(format, hints, allocation, Optional.of(policy.pacing()));
  }

  /** Creates the agent that a policy was trained as, to hold the target of one video. */
  public RateController create(Policy policy, VideoFormat format, CodecModel model) {
    return create(policy, format, model, OptionalDouble.empty());
  }

  private RateController create(
      Policy policy, VideoFormat format, CodecModel model, OptionalDouble baseLambda) {
    Actor actor = Actor.greedy(policy, model.device());
    RateHints hints = model.rateHints();
    return switch (policy.design().steering()) {
      case PLANNED, PACED -> new Pacer(parts(actor, format, hints), baseLambda);
      case WINDOWED -> new PaperAgent(actor, format, hints);
      case OFFSET -> new OffsetAgent(actor, format, hints);
      case DIRECT -> new DirectAgent(actor, format, hints);
    };
  }

  @Override
  public String name() {
    return "agent";
  }

  @Override
  public RateController create(Context context) {
    String codec = context.model().name();
    String remedy = "train one with 'sluice train agent CLIPS --codec " + codec + "'";
    if (context.policy().isPresent()) {
      Path path = context.policy().get();
      Policy policy = Policy.read(path);
      if (!policy.codec().equals(codec)) {
        throw Failure.of(
            path + ": this policy is for " + policy.codec() + ", and not " + codec + "; " + remedy);
      }
      return create(policy, context);
    }
    Optional<Policy> shipped = shipped(context.model());
    if (shipped.isPresent()) {
      return create(shipped.get(), context);
    }
    context.warn(
        "no policy ships for these weights of "
            + codec
            + ", so cascade, the feedback rule alone, holds the target; "
            + remedy
            + " and pass it with --policy");
    return new CascadeController.Provider().create(context);
  }

  @Override
  public boolean holdsQuality() {
    return true;
  }

  /** The paper's agents know only budgets, so a constant quality is left to the rule. */
  private RateController create(Policy policy, Context context) {
    return context.baseLambda().isPresent() && policy.design().embeds()
        ? new CascadeController.Provider().create(context)
        : create(policy, context.format(), context.model(), context.baseLambda());
  }

  /** Makes the same agent available as {@code agent-flat}, without its map of offsets. */
  public static final class Flat extends AgentProvider {
    @Override
    public String name() {
      return "agent-flat";
    }
  }
}
