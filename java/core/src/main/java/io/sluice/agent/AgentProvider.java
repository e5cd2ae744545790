package io.sluice.agent;

import io.sluice.SluiceException;
import io.sluice.codec.CodecModel;
import io.sluice.control.ControllerProvider;
import io.sluice.control.RateController;
import io.sluice.control.baseline.CascadeController;
import io.sluice.control.baseline.ShippedWeights;
import io.sluice.io.Failures;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;

/** Makes the agent available as {@code agent}, with the user's policy or the one that ships. */
public final class AgentProvider implements ControllerProvider {
  /** Reads the policy that ships for a model, if one does. */
  public static Optional<Policy> shipped(CodecModel model) {
    return ShippedWeights.find(AgentProvider.class, model, "policy").map(AgentProvider::read);
  }

  private static Policy read(String name) {
    try (InputStream in = AgentProvider.class.getResourceAsStream(name)) {
      return Policy.read(Objects.requireNonNull(in, name), name);
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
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
        throw new SluiceException(
            path + ": this policy is for " + policy.codec() + ", and not " + codec + "; " + remedy);
      }
      return new AgentController(policy, context.format(), context.model());
    }
    Optional<Policy> shipped = shipped(context.model());
    if (shipped.isPresent()) {
      return new AgentController(shipped.get(), context.format(), context.model());
    }
    context.warn(
        "no policy ships for these weights of "
            + codec
            + ", so cascade, the feedback rule alone, holds the target; "
            + remedy
            + " and pass it with --policy");
    return new CascadeController.Provider().create(context);
  }

  /** Makes the same agent available as {@code agent-flat}, without its map of offsets. */
  public static final class Flat implements ControllerProvider {
    @Override
    public String name() {
      return "agent-flat";
    }

    @Override
    public RateController create(Context context) {
      RateController controller = new AgentProvider().create(context);
      if (controller instanceof AgentController agent) {
        agent.leaveMapFlat();
      }
      return controller;
    }
  }
}
