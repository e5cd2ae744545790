package io.sluice.codec;

/** What an encoder takes for a good picture. Any decoder reads the result of each. */
public enum Tune {
  /** Flat and dark areas, where errors show, get more bits than squared error would give them. */
  EYE,
  /** All squared error counts alike, as research comparisons assume. */
  PSNR
}
