package io.sluice.video;

import io.sluice.video.VideoFormat.Matrix;
import java.util.List;
import java.util.Optional;

/** The tables of ITU-T H.273, under the names that ffmpeg gives their rows. */
enum CodePoints {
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
  int of(String name) {
    int codePoint = List.of(names.split(" ")).indexOf(name);
    return codePoint < 1 ? VideoTags.UNSPECIFIED : codePoint;
  }

  Optional<String> name(int codePoint) {
    String[] all = names.split(" ");
    return Optional.of(codePoint < all.length ? all[codePoint] : GAP).filter(n -> !n.equals(GAP));
  }

  String describe(int codePoint) {
    return name(codePoint)
        .orElse(codePoint == VideoTags.UNSPECIFIED ? "unspecified" : "number " + codePoint);
  }

  /** Returns the code point of the matrix that a video is tagged with. */
  static int matrixOf(VideoFormat format, VideoTags tags) {
    return tags.matrix() == VideoTags.UNSPECIFIED ? of(format.matrix()) : tags.matrix();
  }

  /** Returns the matrix of a format that equals this one to within a sample's rounding or two. */
  static Matrix nearestMatrix(int codePoint) {
    return switch (codePoint) {
      case 1, 7 -> Matrix.BT709;
      case 4, 5, 6 -> Matrix.BT601;
      case 9 -> Matrix.BT2020;
      default -> Matrix.UNSPECIFIED;
    };
  }

  /** Returns colour tags, which name the matrix only if {@link #nearestMatrix} does not. */
  static VideoTags tags(int primaries, int transfer, int matrix) {
    return VideoTags.NONE
        .withPrimaries(primaries)
        .withTransfer(transfer)
        .withMatrix(of(nearestMatrix(matrix)) == matrix ? VideoTags.UNSPECIFIED : matrix);
  }

  private static int of(Matrix matrix) {
    return switch (matrix) {
      case UNSPECIFIED -> VideoTags.UNSPECIFIED;
      case BT601 -> 6;
      case BT709 -> 1;
      case BT2020 -> 9;
    };
  }
}
