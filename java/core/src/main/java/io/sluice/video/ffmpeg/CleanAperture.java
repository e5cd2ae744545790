package io.sluice.video.ffmpeg;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.DoubleStream;

/** The part of a picture that QuickTime's {@code clap} box shows. ffmpeg heeds it from 7.1 on. */
final class CleanAperture {
  private static final String BOX = "\0\0\0(clap";
  private static final int FRACTIONS = 4;

  private CleanAperture() {}

  /** Returns the filter that crops an upright picture, if the movie's box asks for any. */
  static Optional<String> filter(byte[] movie, Probe probe) {
    int at = new String(movie, StandardCharsets.ISO_8859_1).indexOf(BOX) + BOX.length();
    if (at < BOX.length() || at + 8 * FRACTIONS > movie.length) {
      return Optional.empty();
    }
    var box = ByteBuffer.wrap(movie).position(at);
    double[] values =
        DoubleStream.generate(() -> (double) box.getInt() / box.getInt())
            .limit(FRACTIONS)
            .toArray();
    boolean inside =
        values[0] >= 1
            && values[1] >= 1
            && values[0] + 2 * Math.abs(values[2]) <= probe.video().number("width")
            && values[1] + 2 * Math.abs(values[3]) <= probe.video().number("height");
    // Its size and its centre's offset, turned as the picture is.
    for (int turn = 0; turn < probe.rotation() / 90; turn++) {
      values = new double[] {values[1], values[0], values[3], -values[2]};
    }
    return Optional.of(
            String.format(
                Locale.ROOT,
                "crop=%.0f:%.0f:(iw-ow)/2%+.1f:(ih-oh)/2%+.1f",
                values[0],
                values[1],
                values[2],
                values[3]))
        .filter(_ -> inside);
  }
}
