package io.sluice.agent.policy;

import io.sluice.agent.nn.Exploration;
import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import java.lang.foreign.Arena;
import java.util.function.DoubleSupplier;

/**
 * A policy at work on one video: the row that holds a frame's state, and the actions drawn from it.
 * The agent that it is given to closes it.
 */
public final class Actor implements AutoCloseable {
  private final Arena arena = Arena.ofShared();
  private final Picture picture = new Picture(arena);
  private final Policy policy;
  private final Exploration exploration;
  private final DoubleSupplier noise;
  private final Rows row;

  /**
   * Creates an actor that explores, for training.
   *
   * @param noise standard normal values
   */
  public Actor(Policy policy, String device, Exploration exploration, DoubleSupplier noise) {
    this.policy = policy;
    this.exploration = exploration;
    this.noise = noise;
    int actions = policy.design().actions();
    row = new Rows(arena, 1, Row.width(actions), actions, device);
    row.set(0, Row.STAKE, 1);
    row.set(0, Row.IN_PLAY, 1);
  }

  /** Returns an actor that always takes the likeliest action. */
  public static Actor greedy(Policy policy, String device) {
    return new Actor(policy, device, Exploration.NONE, () -> 0);
  }

  /** Returns the policy. */
  public Policy policy() {
    return policy;
  }

  /** Returns memory that lasts as long as the actor. */
  public Arena arena() {
    return arena;
  }

  /** Returns the frame's state and action, as a table of one {@link Row}. */
  public Rows row() {
    return row;
  }

  /** Returns the extractor's input. */
  public Picture picture() {
    return picture;
  }

  /** Starts the state with an embedding of the picture. */
  public void embed() {
    if (policy.design().learnedState()) {
      policy.extractor().embed(picture.memory(), row);
    } else {
      picture.writeHandcrafted(row);
    }
  }

  /** Draws the actions for the row's state, each from -1 to 1, and notes them in the row. */
  public float[] act() {
    var draws = new float[row.actions()];
    for (int i = 0; i < draws.length; i++) {
      draws[i] = (float) noise.getAsDouble();
    }
    float[] actions = policy.act(row, exploration, draws);
    row.set(0, Row.action(actions.length), actions);
    return actions;
  }

  @Override
  public void close() {
    if (arena.scope().isAlive()) {
      arena.close();
    }
  }
}
