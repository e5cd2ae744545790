package io.sluice;

import io.sluice.codec.Action;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.control.Outcome;
import io.sluice.loop.Step;
import io.sluice.video.Frame;
import java.time.Duration;
import java.util.OptionalDouble;

/**
 * What an encoder made of one frame.
 *
 * @param index the frame's number, from 0
 * @param type how it was coded
 * @param action what it was coded with
 * @param bytes all that it added to the stream, with the header that precedes an intra frame
 * @param estimatedBits its payload's information content under the codec's model
 * @param distortion of the picture against the source
 * @param targetBits the bitrate in force over the frame rate, if there is one
 * @param bufferBits what the decoder's buffer held once this frame was taken, if there is one
 * @param rescue what it took to fit that buffer
 * @param nanos the time that it took, the controller's included
 * @param picture what a decoder will show; valid until the encoder's next call or next result
 * @param layer as {@link io.sluice.codec.FramePlan#layer} gives it
 */
public record EncodedFrame(
    long index,
    FrameType type,
    Action action,
    int bytes,
    double estimatedBits,
    Distortion distortion,
    OptionalDouble targetBits,
    OptionalDouble bufferBits,
    Rescue rescue,
    long nanos,
    Frame picture,
    int layer) {
  static EncodedFrame of(Step step, Frame picture) {
    Outcome outcome = step.outcome();
    return new EncodedFrame(
        step.plan().number(),
        outcome.type(),
        outcome.action(),
        step.bytes(),
        step.estimatedBits(),
        outcome.distortion(),
        step.targetBits(),
        step.bufferBits(),
        Rescue.valueOf(step.fit().name()),
        step.nanos(),
        picture,
        step.plan().layer());
  }

  /** Returns when it is shown. */
  public Duration time() {
    return picture.time().orElse(Duration.ZERO);
  }
}
