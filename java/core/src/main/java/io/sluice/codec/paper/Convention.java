package io.sluice.codec.paper;

import io.sluice.bindings.sluice_h;
import io.sluice.bindings.sluice_paper_colour;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Matrix;
import java.lang.foreign.MemorySegment;

/**
 * How a network is run: what it sees of a video's YCbCr, and how DCVC-DC reads its quality index.
 */
public enum Convention {
  /**
   * Limited range is stretched to the RGB cube, and what lies beyond is lost. Stored streams may
   * have this.
   */
  STRETCHED,
  /**
   * Samples are read as full range, which leaves room beyond black and white. This is the default.
   */
  KEPT,
  /**
   * As in the authors' tests, whatever the video's tags say. DVC and DCVC get ffmpeg's default RGB.
   * DCVC-DC gets BT.709 at full range with bilinear chroma, and all four of its trained rates.
   */
  UPSTREAM;

  private static final int FEWEST_HIGH_DEFINITION_LINES = 720;

  /** Fills a {@code sluice_paper_colour}. */
  public void describe(
      VideoFormat format, Architecture architecture, boolean rgb, MemorySegment colour) {
    boolean scipy = this == UPSTREAM && architecture == Architecture.DCVC_DC;
    boolean ffmpeg = this == UPSTREAM && !scipy;
    boolean full = this == STRETCHED ? format.range() == VideoFormat.Range.FULL : !ffmpeg;
    Matrix matrix = ffmpeg ? Matrix.BT601 : scipy ? Matrix.BT709 : matrixOf(format);
    sluice_paper_colour.rgb(colour, rgb ? 1 : 0);
    sluice_paper_colour.full_range(colour, full ? 1 : 0);
    sluice_paper_colour.chroma_filter(
        colour,
        ffmpeg
            ? sluice_h.SLUICE_PAPER_REPEATED()
            : scipy ? sluice_h.SLUICE_PAPER_BILINEAR() : sluice_h.SLUICE_PAPER_BICUBIC());
    sluice_paper_colour.rounded(colour, this == UPSTREAM ? 1 : 0);
    sluice_paper_colour.neutral(colour, scipy ? 127.5 : 128);
    sluice_paper_colour.red_share(colour, matrix.redShare());
    sluice_paper_colour.blue_share(colour, matrix.blueShare());
  }

  // Stored streams depend on this guess. It never shows: the same matrix leads back to YCbCr.
  private static Matrix matrixOf(VideoFormat format) {
    boolean highDefinition = format.height() >= FEWEST_HIGH_DEFINITION_LINES;
    Matrix matrix = format.matrix().nearest();
    return matrix.equals(Matrix.UNSPECIFIED) && highDefinition ? Matrix.BT709 : matrix;
  }
}
