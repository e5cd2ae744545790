package io.sluice.stream;

import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;
import io.sluice.video.VideoTags.FieldOrder;
import java.util.List;

/** A format's values in the order of their codes, so that no edit to an enum changes a stream. */
final class FormatCodes {
  static final List<Range> RANGES = List.of(Range.LIMITED, Range.FULL);
  static final List<Matrix> MATRICES =
      List.of(Matrix.UNSPECIFIED, Matrix.BT601, Matrix.BT709, Matrix.BT2020);
  static final List<Siting> SITINGS = List.of(Siting.CENTER, Siting.LEFT, Siting.TOP_LEFT);
  static final List<FieldOrder> FIELD_ORDERS =
      List.of(FieldOrder.PROGRESSIVE, FieldOrder.TOP_FIRST, FieldOrder.BOTTOM_FIRST);

  private FormatCodes() {}
}
