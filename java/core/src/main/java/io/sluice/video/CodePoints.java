package io.sluice.video;

import java.util.List;
import java.util.Optional;

/** The tables of ITU-T H.273, under the names that ffmpeg gives their rows. */
public enum CodePoints {
  PRIMARIES(
      "- bt709 - - bt470m bt470bg smpte170m smpte240m film bt2020 smpte428 smpte431 smpte432"
          + " - - - - - - - - - ebu3213"),
  TRANSFERS(
      "- bt709 - - bt470m bt470bg smpte170m smpte240m linear log100 log316 iec61966-2-4 bt1361e"
          + " iec61966-2-1 bt2020-10 bt2020-12 smpte2084 smpte428 arib-std-b67"),
  MATRICES(
      "- bt709 - - fcc bt470bg smpte170m smpte240m ycgco bt2020nc bt2020c smpte2085"
          + " chroma-derived-nc chroma-derived-c ictcp");

  private static final String GAP = "-";

  private final String names;

  CodePoints(String names) {
    this.names = names;
  }

  /** Returns the code point of this name, or {@link VideoTags#UNSPECIFIED}. */
  public int of(String name) {
    int codePoint = List.of(names.split(" ")).indexOf(name);
    return codePoint < 1 ? VideoTags.UNSPECIFIED : codePoint;
  }

  /** Returns a code point's name, if it has one. */
  public Optional<String> name(int codePoint) {
    String[] all = names.split(" ");
    return Optional.of(codePoint < all.length ? all[codePoint] : GAP).filter(n -> !n.equals(GAP));
  }

  String describe(int codePoint) {
    return name(codePoint)
        .orElse(codePoint == VideoTags.UNSPECIFIED ? "unspecified" : "number " + codePoint);
  }

  static void checked(int codePoint) {
    if (codePoint < 0 || codePoint > 255) {
      throw new IllegalArgumentException("a code point is 0 to 255, not " + codePoint);
    }
  }
}
