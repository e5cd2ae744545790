package io.sluice;

import io.sluice.loop.Playout;
import io.sluice.video.Frame;
import java.time.Duration;

/**
 * One picture from a decoder.
 *
 * @param index the frame's number in its stream
 * @param picture valid until the decoder's next call
 * @param concealed whether the frame could not be decoded, so that this is the last picture that
 *     could, or grey if there was none; otherwise it is exactly the encoder's
 */
public record DecodedFrame(long index, Frame picture, boolean concealed) {
  static DecodedFrame of(Playout.Shown shown) {
    return new DecodedFrame(shown.number(), shown.picture(), !shown.exact());
  }

  /** Returns when it is shown. */
  public Duration time() {
    return picture.time().orElse(Duration.ZERO);
  }
}
