package io.sluice.io;

/** What every kind of video input says in the same words. */
public final class Notices {
  public static final String NO_FRAME_RATE =
      "it gives no frame rate, so 30 is assumed; --fps sets one";
  public static final String INTERLACED =
      "it is interlaced: both fields are coded as one frame, and keep their order";
  public static final String ALPHA =
      "its alpha is dropped: whatever is transparent is blended over black";
  public static final String HDR =
      "it is HDR, and stays tagged so; at 8 bits, gradients may show bands";
  public static final String NO_FRAMES = "it has no frames";

  public static String converted(String from) {
    return from + " is converted to 8-bit 4:2:0";
  }

  private Notices() {}
}
