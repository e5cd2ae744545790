package io.sluice.loop;

import io.sluice.codec.Distortion;
import io.sluice.codec.FramePlan;
import io.sluice.control.Outcome;
import java.util.OptionalDouble;

/**
 * What the loop made of one frame.
 *
 * @param plan its place in the video
 * @param outcome what its controller was told, but with the distortion of the picture shown
 * @param bytes all that it added to the stream
 * @param estimatedBits its payload's information content under the codec's model
 * @param bitrate the target, or NaN
 * @param seconds by how much it made the video longer
 * @param targetBits its share of the bitrate, if there is one
 * @param bufferBits what the decoder's buffer held once it was taken, if there is one
 * @param fit what it took to fit that buffer
 * @param nanos the time that it took, the controller's included
 */
public record Step(
    FramePlan plan,
    Outcome outcome,
    int bytes,
    double estimatedBits,
    double bitrate,
    double seconds,
    OptionalDouble targetBits,
    OptionalDouble bufferBits,
    Fit fit,
    long nanos) {
  /** The steps of {@code io.sluice.Rescue}. */
  public enum Fit {
    NONE,
    REENCODED,
    SCALED_DOWN,
    FADED,
    REPEATED
  }

  Step with(Distortion distortion) {
    var measured =
        new Outcome(
            outcome.type(), outcome.action(), outcome.bits(), distortion, outcome.repeated());
    return new Step(
        plan, measured, bytes, estimatedBits, bitrate, seconds, targetBits, bufferBits, fit, nanos);
  }
}
