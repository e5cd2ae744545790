package io.sluice.train.env;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.video.Frame;
import io.sluice.video.Plane;
import java.lang.foreign.MemorySegment;
import java.util.function.IntUnaryOperator;
import java.util.random.RandomGenerator;

/** Changes to a training scene's packed frames, in place. */
public final class Retouch {
  private static final int NOISE_SAMPLES = 1 << 16;

  private final RandomGenerator random;
  private final byte[] noise;

  /** Prepares grain of this standard deviation, which may be 0. */
  public Retouch(double grain, RandomGenerator random) {
    this.random = random;
    noise = new byte[grain > 0 ? NOISE_SAMPLES : 0];
    for (int i = 0; i < noise.length; i++) {
      noise[i] = (byte) Math.round(grain * random.nextGaussian());
    }
  }

  public void addGrain(Plane luma) {
    for (int y = 0; noise.length > 0 && y < luma.height(); y++) {
      MemorySegment row = luma.row(y);
      int at = random.nextInt(noise.length - luma.width());
      for (int x = 0; x < luma.width(); x++) {
        int sample = (row.get(JAVA_BYTE, x) & 0xFF) + noise[at + x];
        row.set(JAVA_BYTE, x, (byte) Math.clamp(sample, 0, 255));
      }
    }
  }

  /** Keeps this share of a frame's distance from black. */
  static void dim(Frame frame, double share) {
    map(frame.y(), sample -> 16 + (int) Math.round(share * (sample - 16)));
    map(frame.u(), sample -> 128 + (int) Math.round(share * (sample - 128)));
    map(frame.v(), sample -> 128 + (int) Math.round(share * (sample - 128)));
  }

  /** Lights a picture up, as a camera's flash does. */
  static void flash(Plane luma) {
    map(luma, sample -> Math.min(sample + 80, 255));
  }

  /** Turns a frame into its contour lines, in black on white, which are as sharp as text. */
  static void trace(Frame frame) {
    map(frame.y(), sample -> sample % 48 < 8 ? 16 : 235);
    map(frame.u(), _ -> 128);
    map(frame.v(), _ -> 128);
  }

  /** Fills a plane with its top left quarter, bilinearly. */
  static void enlarge(Plane plane) {
    byte[] in = plane.samples().toArray(JAVA_BYTE);
    var out = new byte[in.length];
    int stride = plane.stride();
    for (int y = 0; y < plane.height(); y++) {
      int near = y / 2 * stride;
      int far = Math.clamp(y / 2 + 2 * (y % 2) - 1, 0, plane.height() - 1) * stride;
      for (int x = 0; x < plane.width(); x++) {
        int beside = Math.clamp(x / 2 + 2 * (x % 2) - 1, 0, plane.width() - 1);
        int sum =
            9 * (in[near + x / 2] & 0xFF)
                + 3 * ((in[near + beside] & 0xFF) + (in[far + x / 2] & 0xFF))
                + (in[far + beside] & 0xFF);
        out[y * stride + x] = (byte) ((sum + 8) / 16);
      }
    }
    plane.samples().copyFrom(MemorySegment.ofArray(out));
  }

  private static void map(Plane plane, IntUnaryOperator change) {
    byte[] samples = plane.samples().toArray(JAVA_BYTE);
    for (int i = 0; i < samples.length; i++) {
      samples[i] = (byte) change.applyAsInt(samples[i] & 0xFF);
    }
    plane.samples().copyFrom(MemorySegment.ofArray(samples));
  }
}
