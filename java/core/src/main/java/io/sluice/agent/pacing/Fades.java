package io.sluice.agent.pacing;

import io.sluice.lookahead.Outlook;
import java.util.Arrays;

/**
 * Raises the base lambda where a scene has far less contrast than just before or after. Such frames
 * are cheap, and at the scene's own base lambda a fade would freeze into stale blocks.
 */
final class Fades {
  private static final double LOG_LAMBDA = 8;
  // In the logarithm of a picture's bits: what a scene may lose unnoticed, and what is forgotten at
  // each frame.
  private static final double IGNORED = 0.5;
  private static final double FORGOTTEN = 0.01;
  private static final double RISE_PER_LOSS = 1.2;
  private static final double MOST_RISE = 3.5;

  private double richest = Double.NEGATIVE_INFINITY;

  /** Returns the rise in log lambda for so many frames from the next. Call it once a frame. */
  double[] advance(Outlook outlook, int frames) {
    int last = outlook.reach();
    var detail = new double[last + 1];
    Arrays.setAll(detail, ahead -> outlook.at(ahead).own().intraLogCost(LOG_LAMBDA));
    var losses = new double[last + 1];
    double before = richest;
    for (int ahead = 0; ahead <= last; ahead++) {
      before = isCut(outlook, ahead) ? Double.NEGATIVE_INFINITY : before - FORGOTTEN;
      before = Math.max(before, detail[ahead]);
      richest = ahead == 0 ? before : richest;
      losses[ahead] = before - detail[ahead];
    }
    double after = Double.NEGATIVE_INFINITY;
    for (int ahead = last; ahead >= 0; ahead--) {
      after = Math.max(detail[ahead], after - FORGOTTEN);
      losses[ahead] = Math.max(losses[ahead], after - detail[ahead]);
      after = isCut(outlook, ahead) ? Double.NEGATIVE_INFINITY : after;
    }
    var rises = new double[frames];
    for (int ahead = 0; ahead < frames; ahead++) {
      rises[ahead] =
          Math.clamp(RISE_PER_LOSS * (losses[Math.min(ahead, last)] - IGNORED), 0, MOST_RISE);
    }
    return rises;
  }

  /** A fade's first step from a blank picture is no cut. */
  private static boolean isCut(Outlook outlook, int ahead) {
    return outlook.at(ahead).opens() && (ahead == 0 || !outlook.at(ahead - 1).own().isBlank());
  }
}
