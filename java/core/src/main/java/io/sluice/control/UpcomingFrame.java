package io.sluice.control;

import io.sluice.video.Frame;

/**
 * A frame that is still to be coded, with cheap features of it. They are measured on a sample of
 * its blocks, when first asked for. Costs are rough: only their proportions can be trusted.
 */
public interface UpcomingFrame {
  /** Returns the frame, in native memory and with 8 bits a sample. */
  Frame source();

  /** Returns the bits per pixel that it would take by itself. */
  double intraCost(double lambda);

  /** Returns the bits per pixel that it would take, given the frame before it. */
  double interCost(double lambda);

  /** Returns how far its blocks have moved since that frame, as a mean in luma samples. */
  double motion();

  /** Returns whether it starts a new scene. */
  boolean isCut();
}
