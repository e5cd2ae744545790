package io.sluice;

/** One frame as a {@link LiveEncoder} coded it. */
public final class Packet {
  private final byte[] bytes;
  private final EncodedFrame frame;

  Packet(byte[] bytes, EncodedFrame frame) {
    this.bytes = bytes;
    this.frame = frame;
  }

  /** Returns the bytes to send, in an array that is the caller's to keep. */
  public byte[] bytes() {
    return bytes;
  }

  /** Returns the frame's number, type, size and quality. */
  public EncodedFrame frame() {
    return frame;
  }
}
