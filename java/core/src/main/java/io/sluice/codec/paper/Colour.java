package io.sluice.codec.paper;

import io.sluice.bindings.sluice_paper_colour;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Matrix;
import java.lang.foreign.MemorySegment;

/** Tells the shim how a video's YCbCr relates to what a network sees. */
public final class Colour {
  private static final int FEWEST_HIGH_DEFINITION_LINES = 720;

  private Colour() {}

  /** What becomes of limited-range samples on their way to RGB. */
  public enum Levels {
    /** They are read as full range, as upstream does, which leaves room beyond black and white. */
    KEPT,
    /** Black becomes 0 and white 1, and what lies beyond is lost. Stored streams may have this. */
    STRETCHED
  }

  /** Fills a {@code sluice_paper_colour}. */
  public static void describe(
      VideoFormat format, boolean rgb, Levels levels, MemorySegment colour) {
    boolean full = levels == Levels.KEPT || format.range() == VideoFormat.Range.FULL;
    sluice_paper_colour.rgb(colour, rgb ? 1 : 0);
    sluice_paper_colour.full_range(colour, full ? 1 : 0);
    sluice_paper_colour.red_share(colour, matrix(format).redShare());
    sluice_paper_colour.blue_share(colour, matrix(format).blueShare());
  }

  // Stored streams depend on this guess. It never shows: the same matrix leads back to YCbCr.
  private static Matrix matrix(VideoFormat format) {
    boolean highDefinition = format.height() >= FEWEST_HIGH_DEFINITION_LINES;
    Matrix matrix = format.matrix().nearest();
    return matrix.equals(Matrix.UNSPECIFIED) && highDefinition ? Matrix.BT709 : matrix;
  }
}
