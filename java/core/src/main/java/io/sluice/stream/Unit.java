package io.sluice.stream;

/** What the parser finds at one place in a stream. */
public sealed interface Unit
    permits Unit.Start, Unit.End, Unit.Unsupported, Unit.Fault, FramePacket {
  /**
   * The mark before an intra packet.
   *
   * @param header describes the stream
   * @param index the number of the frame that follows
   */
  record Start(StreamHeader header, long index) implements Unit {}

  /**
   * The mark after the last packet.
   *
   * @param index one more than the last frame's number
   */
  record End(long index) implements Unit {}

  /**
   * An undamaged mark that this release cannot follow.
   *
   * @param reason fit to show a user
   */
  record Unsupported(String reason) implements Unit {}

  /** Bytes that are no unit. */
  enum Fault implements Unit {
    /** The input ends before the unit does. */
    CUT,
    /** A checksum or a field is wrong. */
    DAMAGED
  }
}
