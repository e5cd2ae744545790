package io.sluice.codec;

/** How much time an encoder spends to save bits. Any decoder reads the result of each. */
public enum Preset {
  /** For live video, and many streams at once. Its streams are also quicker to decode. */
  FAST,
  /** The default. */
  MEDIUM,
  /** For files that are encoded once and kept. */
  SLOW
}
