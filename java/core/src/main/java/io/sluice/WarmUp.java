package io.sluice;

import io.sluice.codec.Preset;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;

/**
 * Codes a few small frames and drops them. A new JVM spends several frame intervals on linking and
 * compiling, which a real-time encoder cannot spare once its frames arrive.
 */
final class WarmUp {
  static final VideoFormat FORMAT = VideoFormat.of(192, 128, new Ratio(30, 1));

  private static final int FRAMES = 24;
  private static final long MOST_NANOS = 1_000_000_000;

  private WarmUp() {}

  /** Takes a builder for {@link #FORMAT} that has the real encoder's model and controller. */
  static void run(EncoderBuilder settings) {
    long start = System.nanoTime();
    try (var video = VideoReader.synthetic(FORMAT, FRAMES, 1);
        var encoder = settings.preset(Preset.FAST).bitsPerPixel(2).onWarning(_ -> {}).openLive()) {
      for (Frame frame : video) {
        encoder.encode(frame);
        if (System.nanoTime() - start > MOST_NANOS) {
          return;
        }
      }
    }
  }
}
