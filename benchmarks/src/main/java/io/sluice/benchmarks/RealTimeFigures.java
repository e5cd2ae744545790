package io.sluice.benchmarks;

import io.sluice.EncodedFrame;
import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.codec.Preset;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/**
 * Feeds a real-time encoder at the pace of a camera. That pace is set by what {@code fast} manages
 * on the clip in the same run, so that the figures mean the same on any machine.
 */
public final class RealTimeFigures {
  private static final int FRAMES = 640;
  private static final double[] HEADROOMS = {1.3, 2.5, 6};

  private final Footage footage;
  private final double bitsPerPixel;

  private RealTimeFigures(Footage footage, double bitsPerPixel) {
    this.footage = footage;
    this.bitsPerPixel = bitsPerPixel;
  }

  /** Takes a clip, and bits per pixel. */
  public static void main(String[] args) {
    if (args.length != 2) {
      throw new IllegalArgumentException("usage: RealTimeFigures CLIP BITS_PER_PIXEL");
    }
    var figures = new RealTimeFigures(new Footage(args[0]), Double.parseDouble(args[1]));
    System.out.println(
        "| Mode | Frames a second | Time in intervals: p50 | p99 | longest | Most behind | Bits"
            + " per pixel | PSNR-Y |");
    System.out.println("|---".repeat(8) + "|");
    try (var warmUp = figures.settings(30).preset(Preset.FAST).openLive()) {
      IntStream.range(0, FRAMES / 10).mapToObj(figures.footage::frame).forEach(warmUp::encode);
    }
    double fast = figures.run("`fast`", figures.settings(30).preset(Preset.FAST), 0);
    for (double headroom : HEADROOMS) {
      int rate = (int) (fast / headroom);
      String mode = "`--realtime`, at 1/" + headroom + " of that";
      figures.run(mode, figures.settings(rate).realtime(true), rate);
      // A link's limits are in seconds, so the frame rate changes what an intra frame may take.
      figures.run("`fast`, told that frame rate", figures.settings(rate).preset(Preset.FAST), 0);
    }
  }

  private EncoderBuilder settings(int rate) {
    VideoFormat size = footage.format();
    return Encoder.builder(VideoFormat.of(size.width(), size.height(), new Ratio(rate, 1)))
        .bitsPerPixel(bitsPerPixel);
  }

  /** Prints a row, and returns the frames a second. A rate of 0 means no pacing. */
  private double run(String mode, EncoderBuilder settings, int rate) {
    double[] seconds = new double[FRAMES];
    double behind = 0;
    double psnr = 0;
    double bits = 0;
    try (var encoder = settings.openLive()) {
      long first = System.nanoTime();
      for (int index = 0; index < FRAMES; index++) {
        long due = rate == 0 ? System.nanoTime() : first + index * 1_000_000_000L / rate;
        LockSupport.parkNanos(due - System.nanoTime());
        long start = System.nanoTime();
        EncodedFrame frame = encoder.encode(footage.frame(index)).frame();
        seconds[index] = (System.nanoTime() - start) / 1e9;
        behind = Math.max(behind, (start - due) / 1e9);
        psnr += frame.distortion().psnrY() / FRAMES;
        bits += 8.0 * frame.bytes() / FRAMES / footage.format().pixels();
      }
    }
    double pace = rate == 0 ? FRAMES / Arrays.stream(seconds).sum() : rate;
    Arrays.sort(seconds);
    System.out.printf(
        Locale.ROOT,
        "| %s | %.0f | %.2f | %.2f | %.2f | %.1f | %.4f | %.2f |%n",
        mode,
        pace,
        pace * seconds[FRAMES / 2],
        pace * seconds[FRAMES * 99 / 100],
        pace * seconds[FRAMES - 1],
        pace * behind,
        bits,
        psnr);
    return pace;
  }
}
