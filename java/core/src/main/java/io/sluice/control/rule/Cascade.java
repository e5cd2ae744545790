package io.sluice.control.rule;

import io.sluice.codec.RateHints;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A fixed pattern of offsets in log lambda: a better intra frame, then better frames at a period.
 *
 * @param intra the intra frame's offset, where 32 frames lean on it
 * @param pattern the predicted frames' offsets, by their position modulo its length
 * @param taper the frames over which a GOP's end is flattened and lowered, as few frames lean on
 *     it; 0 for a pattern that is purely periodic
 */
public record Cascade(double intra, List<Double> pattern, double taper) {
  /** The pattern of a fixed-lambda run. */
  public static final Cascade FLAT = intraOnly(Math.log(2));

  private static final double TAPER_DEPTH = 0.2;
  private static final int LONGEST_PERIOD = 1024;

  /** Keeps a copy. */
  public Cascade {
    if (pattern.isEmpty()) {
      throw new IllegalArgumentException("a cascade needs a pattern");
    }
    pattern = List.copyOf(pattern);
  }

  /** Returns the pattern that a codec asks for. */
  public static Cascade of(RateHints hints) {
    return new Cascade(hints.intraOffset(), hints.cascade(), 0);
  }

  /** Returns the pattern with no better frames but the intra frames. */
  public static Cascade intraOnly(double intra) {
    return new Cascade(intra, List.of(0.0), 0);
  }

  /** Returns a pattern with one offset at its start, and another half way. */
  public static List<Double> twoTiers(double first, double middle, int period) {
    if (period > LONGEST_PERIOD) {
      throw new IllegalArgumentException("a cascade's period cannot be " + period);
    }
    return IntStream.range(0, period)
        .mapToObj(phase -> phase == 0 ? first : 2 * phase == period ? middle : 0)
        .toList();
  }

  /**
   * Returns a frame's offset.
   *
   * @param position frames since the last intra frame
   * @param dependents frames after this one, up to the next intra frame or the video's end
   */
  public double offset(int position, long dependents) {
    if (position == 0) {
      // With no dependent frames the best rate would come from a poor picture, but a viewer would
      // see it.
      return intra * Math.clamp(Math.log1p((double) dependents) / Math.log(32), 0.5, 1.1);
    }
    double periodic = pattern.get(position % pattern.size());
    double ending = taper > 0 ? Math.exp(-dependents / taper) : 0;
    return periodic - ending * (periodic + TAPER_DEPTH);
  }
}
