package io.sluice.agent;

import io.sluice.SluiceException;
import io.sluice.codec.LambdaRange;
import io.sluice.control.ControllerProvider;
import io.sluice.control.RateController;
import io.sluice.control.baseline.CascadeController;
import io.sluice.control.rule.Cascade;
import io.sluice.io.Failures;
import io.sluice.tensor.Shim;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Objects;

/** Makes the agent available as {@code agent}, with the user's policy or the one that ships. */
public final class AgentProvider implements ControllerProvider {
  private static final String SHIPPED_CODEC = "lite";

  private static final class Shipped {
    static final Policy POLICY = load();

    private static Policy load() {
      String name = "lite.policy.safetensors";
      try (InputStream in = AgentProvider.class.getResourceAsStream(name)) {
        return Policy.read(Objects.requireNonNull(in, name), name);
      } catch (IOException e) {
        throw Failures.reading(name, e);
      }
    }
  }

  /** Returns the policy that ships, which is for {@code lite}. */
  public static Policy shipped() {
    // A missing LibTorch is reported here, and not as a class that failed to initialise.
    Shim.loadTorch();
    return Shipped.POLICY;
  }

  @Override
  public String name() {
    return "agent";
  }

  @Override
  public RateController create(Context context) {
    String codec = context.model().name();
    LambdaRange range = context.model().lambdaRange();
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
    if (codec.equals(SHIPPED_CODEC)) {
      return new AgentController(shipped(), context.format(), context.model());
    }
    context.warn(
        "no policy ships for "
            + codec
            + ", so cascade, the feedback rule alone, holds the target; "
            + remedy
            + " and pass it with --policy");
    return new CascadeController(context.format(), range, Cascade.TUNED);
  }
}
