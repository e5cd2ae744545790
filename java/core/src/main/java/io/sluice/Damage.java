package io.sluice;

/**
 * Something wrong with a stream.
 *
 * @param firstFrame the first frame that it touches
 * @param frames how many were concealed for it; none where the stream is only cut, for instance
 * @param cause what was found
 */
public record Damage(long firstFrame, long frames, String cause) {
  /** Returns one line that names the frames and the cause. */
  public String message() {
    if (frames == 0) {
      return "at frame " + firstFrame + ": " + cause;
    }
    long last = firstFrame + frames - 1;
    return (frames == 1 ? "frame " + last : "frames " + firstFrame + " to " + last) + ": " + cause;
  }
}
