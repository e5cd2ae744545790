package io.sluice.stream;

import java.util.OptionalInt;

/** What a parser finds at one place in a stream. */
public sealed interface Unit
    permits Unit.Start, Unit.End, Unit.Foreign, Unit.Unsupported, Unit.Fault, FramePacket {
  /**
   * The sequence header before a key frame's packet.
   *
   * @param header describes the stream
   * @param number of the frame that follows
   * @param micros when that frame is shown
   */
  record Start(StreamHeader header, long number, long micros) implements Unit {}

  /**
   * The end of a stream.
   *
   * @param number one more than the last frame's
   * @param lateMicros how much later than by the frame rate the last frame ends
   * @param sender of a live stream
   */
  record End(long number, long lateMicros, OptionalInt sender) implements Unit {}

  /**
   * A live packet that is another sender's, or is damaged, which gives it a random sender.
   *
   * @param sender as its checksum has it
   * @param number of its frame
   */
  record Foreign(int sender, long number) implements Unit {}

  /**
   * An undamaged sequence header that this release cannot follow.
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
