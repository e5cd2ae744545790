package io.sluice.codec;

/** What a coded frame depends on. */
public enum FrameType {
  /** Nothing: a decoder can start here. */
  INTRA,
  /** Earlier frames, back to the last intra frame. */
  PREDICTED
}
