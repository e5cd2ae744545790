package io.sluice;

/**
 * A run of frames that a receiver lacks, to be told to the sender.
 *
 * @param firstFrame the first one's number
 * @param lastFrame the last one's, which may be the same
 */
public record Loss(long firstFrame, long lastFrame) {
  /** Checks the order. */
  public Loss {
    if (firstFrame < 0 || lastFrame < firstFrame) {
      throw new IllegalArgumentException(
          "a loss cannot run from frame " + firstFrame + " to frame " + lastFrame);
    }
  }
}
