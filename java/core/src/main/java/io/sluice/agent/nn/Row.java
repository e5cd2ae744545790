package io.sluice.agent.nn;

/** The columns of one step's row, as {@code sluice_rows} in the native header lays them out. */
public final class Row {
  /** The extractor's outputs, which come first. */
  public static final int EMBEDDING = 8;

  /** The embedding and the auxiliary state: all that the actor sees. */
  public static final int STATE = EMBEDDING + 50;

  /** The state, and after it what only critics see. */
  public static final int CRITIC_INPUTS = STATE + 18;

  /**
   * The last of those: the steps between this one and the last that it is predicted from, times
   * {@link #SKIPPED_UNIT}.
   */
  public static final int SKIPPED = CRITIC_INPUTS - 1;

  /** What one step counts for there. */
  public static final float SKIPPED_UNIT = 1F / 16;

  /** How much rides on the step, as a factor on its action's worth. */
  public static final int STAKE = CRITIC_INPUTS;

  /** For each action, 1 if it has any effect on this step, or else 0. */
  public static final int IN_PLAY = STAKE + 1;

  private Row() {}

  /** Returns the first of so many actions, each of which is from -1 to 1. */
  public static int action(int actions) {
    return IN_PLAY + actions;
  }

  /** Returns the columns that networks read. A replay adds its rewards after them. */
  public static int width(int actions) {
    return IN_PLAY + 2 * actions;
  }
}
