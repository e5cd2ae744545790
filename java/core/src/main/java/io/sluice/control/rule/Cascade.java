package io.sluice.control.rule;

/**
 * A fixed pattern of offsets in log lambda: a better intra frame, then a better key frame at a
 * fixed period, with a lesser one half way between.
 *
 * @param intra the intra frame's offset, where 32 frames lean on it
 * @param key a key frame's offset
 * @param middle the offset half way between two key frames
 * @param period frames from one key frame to the next
 */
public record Cascade(double intra, double key, double middle, int period) {
  /** The best pattern found for {@code lite} on the validation clips. */
  public static final Cascade TUNED = new Cascade(2.2, 1.3, 0.3, 4);

  /** The pattern of a fixed-lambda run. */
  public static final Cascade FLAT = new Cascade(Math.log(2), 0, 0, 1);

  /** Checks the period. */
  public Cascade {
    if (period < 1) {
      throw new IllegalArgumentException("a cascade's period cannot be " + period);
    }
  }

  /**
   * Returns a frame's offset.
   *
   * @param position frames since the last intra frame
   * @param heirs frames after this one, up to the next intra frame or the video's end
   */
  public double offset(int position, long heirs) {
    if (position == 0) {
      return intra * Math.min(1.1, Math.log1p((double) heirs) / Math.log(32));
    }
    int phase = position % period;
    return phase == 0 ? key : 2 * phase == period ? middle : 0;
  }
}
