package io.sluice.agent;

import io.sluice.agent.nn.Exploration;
import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.pacing.Pacing;
import io.sluice.agent.pacing.RateForecast;
import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.rule.Planner;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Optional;
import java.util.function.DoubleSupplier;
import java.util.function.Function;

/** The paper's Algorithm 2: build the state, embed it, and take the actor's action. */
public final class AgentController implements RateController {
  private final Arena arena = Arena.ofShared();
  private final Picture picture = new Picture(arena);
  private final Policy policy;
  private final Exploration exploration;
  private final DoubleSupplier noise;
  private final Rows row;
  private final Actions actions;
  private boolean closed;

  /** Creates a greedy controller for one video. */
  public AgentController(Policy policy, VideoFormat format, CodecModel model) {
    this(policy, format, model, Exploration.NONE, () -> 0, Optional.empty());
  }

  /**
   * Creates a controller for training.
   *
   * @param noise standard normal values, by which it explores
   * @param pacing what sets a paced policy's level, in place of its target
   */
  public AgentController(
      Policy policy,
      VideoFormat format,
      CodecModel model,
      Exploration exploration,
      DoubleSupplier noise,
      Optional<Function<RateForecast, Pacing>> pacing) {
    this.policy = policy;
    this.exploration = exploration;
    this.noise = noise;
    Design design = policy.design();
    row = new Rows(arena, 1, Row.width(design.actions()), design.actions(), model.device());
    row.set(0, Row.STAKE, 1);
    row.set(0, Row.IN_PLAY, 1);
    actions =
        switch (design.steering()) {
          case PACED -> new PacedActions(policy, format, model.rateHints(), pacing, arena);
          case OFFSET -> new OffsetActions(design, format, model.rateHints(), row);
          case DIRECT -> new DirectActions(design, format, model.rateHints(), row);
          case WINDOWED -> new WindowedActions(design, format, model.rateHints());
        };
  }

  @Override
  public Action plan(Observation observation) {
    actions.describe(observation, picture, row);
    if (policy.design().embeds() && policy.design().learnedState()) {
      policy.extractor().embed(picture.memory(), row);
    } else if (policy.design().embeds()) {
      picture.writeHandcrafted(row);
    }
    var draws = new float[row.actions()];
    for (int i = 0; i < draws.length; i++) {
      draws[i] = (float) noise.getAsDouble();
    }
    float[] action = policy.act(row, exploration, draws);
    row.set(0, Row.action(action.length), action);
    return actions.interpret(observation, action);
  }

  @Override
  public void observe(Outcome outcome) {
    actions.observe(outcome);
  }

  /**
   * Leaves every map of offsets flat, so that only lambda and scale are chosen, as in the paper.
   */
  void leaveMapFlat() {
    actions.leaveMapFlat();
  }

  /** Returns the last planned frame's state and action, as a table of one {@link Row}. */
  public Rows row() {
    return row;
  }

  /** Returns the extractor's input for the last planned frame. */
  public MemorySegment picture() {
    return picture.memory();
  }

  /** Returns what the feedback rule made of the last planned frame, if it steers by offsets. */
  public Planner.Proposal proposal() {
    return ((OffsetActions) actions).proposal();
  }

  /** Returns the budget of a policy that steers by windows. */
  public Window window() {
    return ((WindowedActions) actions).window();
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      arena.close();
    }
  }
}
