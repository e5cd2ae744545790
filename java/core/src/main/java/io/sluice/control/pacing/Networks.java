package io.sluice.control.pacing;

import io.sluice.agent.nn.Mlp;

/**
 * The trained networks that correct the pacer's formulas.
 *
 * @param frame corrects a frame's bits and error, in {@link CodecForecast}
 * @param outlook corrects the bits of frames that are not in sight, in {@link Outlook}
 */
public record Networks(Mlp frame, Mlp outlook) {
  /** Returns networks that correct nothing. */
  public static Networks zeros() {
    return new Networks(CodecForecast.newNetwork(), Outlook.newNetwork());
  }
}
