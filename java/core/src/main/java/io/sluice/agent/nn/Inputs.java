package io.sluice.agent.nn;

/** A network's inputs, in the order in which they are added. Each should be about one in size. */
public final class Inputs {
  private static final float LIMIT = 4;

  private final float[] values;
  private int count;

  /** Starts on so many. */
  public Inputs(int size) {
    values = new float[size];
  }

  /** Adds a number, cut to what a network can take. */
  public void add(double value) {
    values[count++] = Math.max(-LIMIT, Math.min((float) value, LIMIT));
  }

  /** Adds 1 or 0. */
  public void add(boolean flag) {
    values[count++] = flag ? 1 : 0;
  }

  /** Adds a number of frames, by its logarithm. */
  public void addFrames(long frames) {
    add(Math.log(1.0 + (double) Math.min(frames, 96)) / 1.5 - 1.5);
  }

  /** Writes them at the start of a row. */
  public void writeTo(Rows rows, int row) {
    if (count != values.length) {
      throw new IllegalStateException("there are " + count + " inputs, not " + values.length);
    }
    rows.set(row, 0, values);
  }
}
