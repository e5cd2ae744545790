package io.sluice.codec;

/** What a coded frame depends on. */
public enum FrameType {
  /** Nothing: a key frame, at which a decoder can start. */
  INTRA,
  /** Earlier frames, back to the last key frame. */
  PREDICTED,
  /** An earlier frame and a later one: a B-frame. Only those who declare it ever see one. */
  BIDIRECTIONAL;

  /** Returns I, P or B. */
  public String letter() {
    return name().substring(0, 1);
  }
}
