package io.sluice.video;

import java.util.Objects;

/**
 * How a video is to be shown, beyond its {@link VideoFormat}: colour primaries, transfer function
 * and field order. Colours are named by the code points of ITU-T H.273, as in H.264, HEVC and AV1.
 * Start from {@link #NONE}. Tags never change: each {@code with} method returns new ones.
 */
public final class VideoTags {
  /** The code point that says nothing. */
  public static final int UNSPECIFIED = 2;

  /** Progressive frames, of whose colours no more is known than the format says. */
  public static final VideoTags NONE =
      new VideoTags(UNSPECIFIED, UNSPECIFIED, UNSPECIFIED, FieldOrder.PROGRESSIVE);

  private static final int PQ = 16;
  private static final int HLG = 18;

  // Not a record, whose components would be frozen.
  private final int primaries;
  private final int transfer;
  private final int matrix;
  private final FieldOrder fieldOrder;

  /** Whether a frame is one picture, or two fields of alternate rows. */
  public enum FieldOrder {
    /** One picture. */
    PROGRESSIVE,
    /** The even rows are the earlier picture. */
    TOP_FIRST,
    /** The odd rows are the earlier picture. */
    BOTTOM_FIRST
  }

  private VideoTags(int primaries, int transfer, int matrix, FieldOrder fieldOrder) {
    this.primaries = checked(primaries);
    this.transfer = checked(transfer);
    this.matrix = checked(matrix);
    this.fieldOrder = Objects.requireNonNull(fieldOrder);
  }

  /** Returns these tags with other primaries: 1 is BT.709, 9 is BT.2020, 12 is Display P3. */
  public VideoTags withPrimaries(int codePoint) {
    return new VideoTags(codePoint, transfer, matrix, fieldOrder);
  }

  /** Returns these tags with another transfer: 1 is BT.709, 13 is sRGB, 16 is PQ, 18 is HLG. */
  public VideoTags withTransfer(int codePoint) {
    return new VideoTags(primaries, codePoint, matrix, fieldOrder);
  }

  /**
   * Returns these tags with a matrix that {@link VideoFormat.Matrix} has no name for, such as 7 for
   * SMPTE 240M. Outputs are tagged with it in place of the format's.
   */
  public VideoTags withMatrix(int codePoint) {
    return new VideoTags(primaries, transfer, codePoint, fieldOrder);
  }

  /** Returns these tags with another field order. */
  public VideoTags withFieldOrder(FieldOrder order) {
    return new VideoTags(primaries, transfer, matrix, order);
  }

  /** Returns the code point of the colour primaries. */
  public int primaries() {
    return primaries;
  }

  /** Returns the code point of the transfer function. */
  public int transfer() {
    return transfer;
  }

  /** Returns the code point of the matrix, or {@link #UNSPECIFIED} where the format's holds. */
  public int matrix() {
    return matrix;
  }

  /** Returns the field order. */
  public FieldOrder fieldOrder() {
    return fieldOrder;
  }

  /** Tells whether a frame is two fields. */
  public boolean isInterlaced() {
    return fieldOrder != FieldOrder.PROGRESSIVE;
  }

  /** Tells whether the transfer function is PQ or HLG. */
  public boolean isHdr() {
    return transfer == PQ || transfer == HLG;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof VideoTags tags
        && primaries == tags.primaries
        && transfer == tags.transfer
        && matrix == tags.matrix
        && fieldOrder == tags.fieldOrder;
  }

  @Override
  public int hashCode() {
    return Objects.hash(primaries, transfer, matrix, fieldOrder);
  }

  /** Returns the tags in words, with ffmpeg's names for the code points. */
  @Override
  public String toString() {
    return (matrix == UNSPECIFIED ? "" : "matrix " + CodePoints.MATRICES.describe(matrix) + ", ")
        + ("primaries " + CodePoints.PRIMARIES.describe(primaries))
        + (", transfer " + CodePoints.TRANSFERS.describe(transfer) + (isHdr() ? " (HDR), " : ", "))
        + switch (fieldOrder) {
          case PROGRESSIVE -> "progressive";
          case TOP_FIRST -> "interlaced, top field first";
          case BOTTOM_FIRST -> "interlaced, bottom field first";
        };
  }

  private static int checked(int codePoint) {
    if (codePoint < 0 || codePoint > 255) {
      throw new IllegalArgumentException("a code point is 0 to 255, not " + codePoint);
    }
    return codePoint;
  }
}
