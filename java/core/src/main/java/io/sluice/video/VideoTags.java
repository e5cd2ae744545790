package io.sluice.video;

import java.util.List;
import java.util.Optional;

/**
 * The part of a {@link VideoFormat} that only a display needs. Colours are named by the code points
 * of ITU-T H.273, as in H.264, HEVC and AV1. Start from {@link #NONE}.
 *
 * @param primaries 1 is BT.709, 9 is BT.2020, 12 is Display P3
 * @param transfer 1 is BT.709, 13 is sRGB, 16 is PQ, 18 is HLG
 * @param fieldOrder whether a frame is one picture or two fields
 * @param mastering the display that HDR video was graded on
 * @param lightLevel how bright HDR video gets
 */
public record VideoTags(
    int primaries,
    int transfer,
    FieldOrder fieldOrder,
    Optional<Mastering> mastering,
    Optional<LightLevel> lightLevel) {
  /** The code point that says nothing. */
  public static final int UNSPECIFIED = 2;

  /** Progressive frames, of whose colours nothing more is known. */
  public static final VideoTags NONE =
      new VideoTags(
          UNSPECIFIED, UNSPECIFIED, FieldOrder.PROGRESSIVE, Optional.empty(), Optional.empty());

  private static final int PQ = 16;
  private static final int HLG = 18;

  /** Whether a frame is one picture, or two fields of alternate rows. */
  public enum FieldOrder {
    /** One picture. */
    PROGRESSIVE,
    /** The even rows are the earlier picture. */
    TOP_FIRST,
    /** The odd rows are the earlier picture. */
    BOTTOM_FIRST
  }

  /**
   * A mastering display, in the units of SMPTE ST 2086.
   *
   * @param chromaticities x and y of red, green, blue and white, in 50,000ths
   * @param minLuminance in 10,000ths of a candela a square metre
   * @param maxLuminance likewise
   */
  public record Mastering(List<Integer> chromaticities, int minLuminance, int maxLuminance) {
    /** Checks the values. */
    public Mastering {
      chromaticities = List.copyOf(chromaticities);
      if (chromaticities.size() != 8
          || chromaticities.stream().anyMatch(value -> value >>> 16 != 0)
          || Math.min(minLuminance, maxLuminance) < 0) {
        throw new IllegalArgumentException(
            "a mastering display needs 8 chromaticities of 16 bits, and no luminance below 0");
      }
    }
  }

  /**
   * A content light level, as in CTA-861.3. Both are in candelas a square metre.
   *
   * @param maxCll of the brightest pixel
   * @param maxFall the mean of the brightest frame
   */
  public record LightLevel(int maxCll, int maxFall) {
    /** Checks the values. */
    public LightLevel {
      if ((maxCll | maxFall) >>> 16 != 0) {
        throw new IllegalArgumentException("a light level is 0 to 65,535");
      }
    }
  }

  /** Checks the code points. */
  public VideoTags {
    CodePoints.checked(primaries);
    CodePoints.checked(transfer);
  }

  /** Returns these tags with other primaries. */
  public VideoTags withPrimaries(int codePoint) {
    return new VideoTags(codePoint, transfer, fieldOrder, mastering, lightLevel);
  }

  /** Returns these tags with another transfer function. */
  public VideoTags withTransfer(int codePoint) {
    return new VideoTags(primaries, codePoint, fieldOrder, mastering, lightLevel);
  }

  /** Returns these tags with another field order. */
  public VideoTags withFieldOrder(FieldOrder order) {
    return new VideoTags(primaries, transfer, order, mastering, lightLevel);
  }

  /** Returns these tags with other HDR metadata. */
  public VideoTags withHdr(Optional<Mastering> display, Optional<LightLevel> level) {
    return new VideoTags(primaries, transfer, fieldOrder, display, level);
  }

  /** Tells whether a frame is two fields. */
  public boolean isInterlaced() {
    return fieldOrder != FieldOrder.PROGRESSIVE;
  }

  /** Tells whether the transfer function is PQ or HLG. */
  public boolean isHdr() {
    return transfer == PQ || transfer == HLG;
  }

  /** Returns the tags in words, with ffmpeg's names for the code points. */
  @Override
  public String toString() {
    return ("primaries " + CodePoints.PRIMARIES.describe(primaries))
        + (", transfer " + CodePoints.TRANSFERS.describe(transfer) + (isHdr() ? " (HDR), " : ", "))
        + switch (fieldOrder) {
          case PROGRESSIVE -> "progressive";
          case TOP_FIRST -> "interlaced, top field first";
          case BOTTOM_FIRST -> "interlaced, bottom field first";
        };
  }
}
