package io.sluice.stream;

import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * One frame in a stream.
 *
 * @param kind what the frame depends on
 * @param index its number
 * @param distance how many frames back lies the state that it is predicted from; 1 unless it is a
 *     recovery packet
 * @param action what it was coded with
 * @param pictureCheck as {@link Kind#check} gives it for the decoded picture
 * @param payload a view of the codec's bytes
 */
public record FramePacket(
    Kind kind, long index, long distance, Action action, int pictureCheck, MemorySegment payload)
    implements Unit {

  /** What a frame depends on. */
  public enum Kind {
    /** The frame before it. */
    PREDICTED,
    /** Nothing. */
    INTRA,
    /** An earlier frame, which the receiver is known to have. */
    RECOVERY,
    /** It shows the last picture again, and leaves the codec alone. */
    REPEAT;

    /** The kinds in the order of their codes. */
    static final List<Kind> BY_CODE = List.of(PREDICTED, INTRA, RECOVERY, REPEAT);

    /** Returns how the codec sees such a frame. */
    public FrameType type() {
      return this == INTRA ? FrameType.INTRA : FrameType.PREDICTED;
    }

    /** Returns the low bits of a picture's CRC-32C that such a packet carries. */
    public int check(Frame picture) {
      var crc = new CRC32C();
      for (Plane plane : List.of(picture.y(), picture.u(), picture.v())) {
        var samples = plane.samples().asByteBuffer();
        int rowsAtOnce = plane.stride() == plane.width() ? plane.height() : 1;
        for (int row = 0; row < plane.height(); row += rowsAtOnce) {
          int start = row * plane.stride();
          crc.update(samples.limit(start + rowsAtOnce * plane.width()).position(start));
        }
      }
      return (int) crc.getValue() & ((1 << (8 * checkBytes())) - 1);
    }

    // One byte is enough where a wrong picture spoils its successors, which are checked in turn.
    int checkBytes() {
      return this == INTRA ? 2 : 1;
    }
  }

  /** Returns the same packet under another number. */
  public FramePacket withIndex(long newIndex) {
    return new FramePacket(kind, newIndex, distance, action, pictureCheck, payload);
  }
}
