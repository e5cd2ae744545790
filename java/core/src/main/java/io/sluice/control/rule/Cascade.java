package io.sluice.control.rule;

/**
 * A fixed pattern of offsets in log lambda: a better intra frame, then a better key frame at a
 * fixed period, with a lesser one half way between.
 *
 * @param intra the intra frame's offset, where 32 frames lean on it
 * @param key a key frame's offset
 * @param middle the offset half way between two key frames
 * @param period frames from one key frame to the next
 * @param taper the frames over which a GOP's end is flattened and lowered, as few frames lean on
 *     it; 0 for a pattern that is purely periodic
 */
public record Cascade(double intra, double key, double middle, int period, double taper) {
  /** The best pattern found for {@code lite} on the validation clips. */
  public static final Cascade TUNED = new Cascade(2.0, 0.9, 0.4, 8, 0);

  /** The pattern of a fixed-lambda run. */
  public static final Cascade FLAT = intraOnly(Math.log(2));

  private static final double TAPER_DEPTH = 0.2;

  /** Checks the period. */
  public Cascade {
    if (period < 1) {
      throw new IllegalArgumentException("a cascade's period cannot be " + period);
    }
  }

  /** Returns the pattern with no key frames. */
  public static Cascade intraOnly(double intra) {
    return new Cascade(intra, 0, 0, 1, 0);
  }

  /**
   * Returns a frame's offset.
   *
   * @param position frames since the last intra frame
   * @param heirs frames after this one, up to the next intra frame or the video's end
   */
  public double offset(int position, long heirs) {
    if (position == 0) {
      // With no heirs the best rate would come from a poor picture, but a viewer would see it.
      return intra * Math.clamp(Math.log1p((double) heirs) / Math.log(32), 0.5, 1.1);
    }
    int phase = position % period;
    double periodic = phase == 0 ? key : 2 * phase == period ? middle : 0;
    double ending = taper > 0 ? Math.exp(-heirs / taper) : 0;
    return periodic - ending * (periodic + TAPER_DEPTH);
  }
}
