package io.sluice.stream;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.codec.Action;
import io.sluice.codec.FramePlan;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import java.lang.foreign.MemorySegment;
import java.util.zip.CRC32C;

/**
 * One frame in a stream.
 *
 * @param kind what a decoder does with it
 * @param plan its number, time and references
 * @param bframes how many B-frames are shown just before it, and follow it in the stream
 * @param action what it was coded with
 * @param pictureCheck as {@link Kind#check} gives it for the decoded picture
 * @param payload a view of the codec's bytes
 */
public record FramePacket(
    Kind kind, FramePlan plan, int bframes, Action action, int pictureCheck, MemorySegment payload)
    implements Unit {
  /** What a decoder does with a packet. */
  public enum Kind {
    /** It decodes it from nothing. */
    INTRA,
    /** It decodes it against its references. */
    PREDICTED,
    /** It first returns the codec to its state after an earlier frame, which the receiver has. */
    RECOVERY,
    /** It shows the picture before again, and leaves the codec alone. */
    REPEAT;

    /** Returns the low bits of a picture's CRC-32C that such a packet carries. */
    public int check(Frame picture) {
      var crc = new CRC32C();
      for (Plane plane : picture.planes()) {
        plane.runs().forEach(run -> crc.update(run.asByteBuffer()));
      }
      return (int) crc.getValue() & ((1 << (8 * checkBytes())) - 1);
    }

    // This check is for a decoder that computes differently. A wrong picture spoils its successors,
    // which are checked in turn. The packet's own checksum says which frame it is, and whose.
    int checkBytes() {
      return this == INTRA ? 2 : 1;
    }
  }

  /** Returns a packet that repeats the picture before. */
  public static FramePacket repeat(FramePlan plan) {
    return new FramePacket(
        Kind.REPEAT, plan, 0, Action.ofIndices(0, 100), 0, MemorySegment.ofArray(new byte[0]));
  }

  /** Returns the frame's number. */
  public long number() {
    return plan.number();
  }

  /** Returns the same packet, so many frames and microseconds later. */
  public FramePacket moved(long frames, long micros) {
    var moved =
        new FramePlan(
            plan.number() + frames,
            plan.micros() + micros,
            plan.layer(),
            plan.references().stream().map(number -> number + frames).toList(),
            plan.referenced());
    return new FramePacket(kind, moved, bframes, action, pictureCheck, payload);
  }

  /** Returns the same packet with a payload of its own. */
  public FramePacket copy() {
    return new FramePacket(
        kind,
        plan,
        bframes,
        action,
        pictureCheck,
        MemorySegment.ofArray(payload.toArray(JAVA_BYTE)));
  }
}
