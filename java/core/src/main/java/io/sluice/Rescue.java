package io.sluice;

/** What it took to make a frame fit the decoder's buffer, from the mildest step to the last. */
public enum Rescue {
  /** The frame fitted as the controller planned it. */
  NONE,
  /** It was coded again at a lower lambda. */
  REENCODED,
  /** It was coded again at the lowest lambda and a smaller scale. */
  SCALED_DOWN,
  /** It fitted not even a full buffer, so only a part of the change from the last was coded. */
  FADED,
  /** The last picture was repeated in its place. */
  REPEATED
}
