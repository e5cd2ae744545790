package io.sluice.io;

/** What every kind of video input says in the same words. */
public final class Notices {
  public static final String NO_FRAME_RATE =
      "it gives no frame rate, so 30 is assumed; --fps sets one";
  public static final String INTERLACED =
      "it is interlaced: both fields are coded as one frame, and keep their order";
  public static final String ALPHA =
      "its alpha is dropped: whatever is transparent is blended over black";

  public static final String SLUICE_STREAM = "it is a Sluice stream, not a video; decode it first";

  /** What containers call Sluice's codec. */
  public static final String FOURCC = "SLCE";

  public static final String NO_FRAMES = "it has no frames";

  public static String converted(String from, int depth) {
    return from + " is converted to " + depth + "-bit 4:2:0";
  }

  private Notices() {}
}
