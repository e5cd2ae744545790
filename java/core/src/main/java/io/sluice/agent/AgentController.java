package io.sluice.agent;

import io.sluice.agent.nn.Exploration;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.nn.Row;

import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.rule.Planner;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** The paper's inference algorithm: build the state, embed it, and take the actor's action. */
public final class AgentController implements RateController {
  // An action of 1 is this far from the rule, in log lambda.
  private static final double REACH = 1.5;
  // Above this level of log lambda, shrinking a picture loses more than it saves.
  private static final double SCALING_LEVEL = 4.0;
  // A direct action spans the codec's range, as far as it lies within these.
  private static final double DIRECT_MIN_LAMBDA = 64;
  private static final double DIRECT_MAX_LAMBDA = 8192;

  private final Arena arena = Arena.ofShared();
  private final Policy policy;
  private final LambdaRange range;
  private final Exploration exploration;
  private final DoubleSupplier noise;
  private final Planner planner;
  private final Rows row;
  private final Picture picture = new Picture(arena);
  private final AuxiliaryState auxiliary;
  private Planner.@Nullable Proposal proposal;
  private double scale = 1;
  private boolean closed;

  /** Creates a greedy controller for one video. */
  public AgentController(Policy policy, VideoFormat format, CodecModel model) {
    this(policy, format, model, Exploration.NONE, () -> 0);
  }

  /** Creates a controller that explores, with standard normal values from {@code noise}. */
  public AgentController(
      Policy policy,
      VideoFormat format,
      CodecModel model,
      Exploration exploration,
      DoubleSupplier noise) {
    this.policy = policy;
    range = model.lambdaRange();
    row = new Rows(arena, 1, Row.WIDTH, model.device());
    this.exploration = exploration;
    this.noise = noise;
    planner = new Planner(format, range, policy.design().cascade());
    auxiliary = new AuxiliaryState(format.pixels(), row);
  }

  /** Returns the part of a codec's range that a direct action spans. */
  public static LambdaRange directRange(LambdaRange range) {
    return range.max() <= DIRECT_MAX_LAMBDA
        ? range
        : new LambdaRange(range.clamp(DIRECT_MIN_LAMBDA), range.clamp(DIRECT_MAX_LAMBDA));
  }

  @Override
  public Action plan(Observation observation) {
    Design design = policy.design();
    boolean direct = design.steering() == Design.Steering.DIRECT;
    Planner.Proposal rule = planner.propose(observation);
    proposal = rule;
    picture.update(observation, planner.analyzer());
    auxiliary.writeBasics(observation, rule.window());
    if (!direct) {
      auxiliary.writeDetails(observation, rule, planner.model(), picture);
    }
    if (design.learnedState()) {
      policy.extractor().embed(picture.memory(), row);
    } else {
      picture.writeHandcrafted(row);
    }
    float[] action =
        policy.act(row, exploration, (float) noise.getAsDouble(), (float) noise.getAsDouble());

    // A change of scale blurs the references, so an offset policy keeps one through a GOP.
    boolean intra = observation.type() == FrameType.INTRA;
    boolean mayScale = design.scales() && (direct || (intra && rule.level() < SCALING_LEVEL));
    double share = rule.bits() / observation.targetBitsPerFrame();
    row.set(0, Row.STAKE, direct ? 1 : Math.min(0.3 + 0.7 * share, 12));
    row.set(0, Row.IN_PLAY, 1);
    row.set(0, Row.IN_PLAY + 1, mayScale ? 1 : 0);
    row.set(0, Row.ACTION, action[0]);
    row.set(0, Row.ACTION + 1, action[1]);
    if (direct) {
      LambdaRange span = directRange(range);
      double lambda = span.min() * Math.pow(span.max() / span.min(), (action[0] + 1) / 2);
      // A squashed action never reaches 1, and full size has to be within reach.
      return new Action(
          span.clamp(lambda), mayScale ? Math.clamp(0.8 + 0.3 * action[1], 0.5, 1) : 1);
    }
    if (intra) {
      scale = mayScale ? scaleFor(action[1], rule.level()) : 1;
    }
    return planner.decide(observation, REACH * action[0], scale);
  }

  @Override
  public void observe(Outcome outcome) {
    planner.observe(outcome);
    auxiliary.observe(outcome);
  }

  /** Returns the last planned frame's state and action, as a table of one {@link Row}. */
  public Rows row() {
    return row;
  }

  /** Returns the extractor's input for the last planned frame. */
  public MemorySegment picture() {
    return picture.memory();
  }

  /** Returns what the feedback rule made of the last planned frame. */
  public Planner.Proposal proposal() {
    return Objects.requireNonNull(proposal, "no frame has been planned");
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      arena.close();
    }
  }

  private static double scaleFor(double action, double level) {
    double wanted = 1.05 + 0.6 * action - 0.2 * (SCALING_LEVEL - level);
    return wanted > 0.9 ? 1 : Math.max(wanted, 0.5);
  }
}
