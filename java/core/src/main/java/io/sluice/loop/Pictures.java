package io.sluice.loop;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.video.Frame;
import io.sluice.video.Plane;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** The little arithmetic on pictures that no codec does: for frames that are lost or cut down. */
public final class Pictures {
  private static final int GREY = 128;

  private Pictures() {}

  static Frame grey(Arena arena, VideoFormat format) {
    MemorySegment samples = arena.allocate(Frame.byteSize(format.width(), format.height()), 64);
    return Frame.packed(samples.fill((byte) GREY), format.width(), format.height());
  }

  public static boolean isNative(Frame frame) {
    return frame.y().samples().isNative()
        && frame.u().samples().isNative()
        && frame.v().samples().isNative();
  }

  /** Writes the picture that lies {@code weight} of the way from one to another. */
  static void blend(Frame from, Frame to, double weight, Frame result) {
    blend(from.y(), to.y(), weight, result.y());
    blend(from.u(), to.u(), weight, result.u());
    blend(from.v(), to.v(), weight, result.v());
  }

  private static void blend(Plane from, Plane to, double weight, Plane result) {
    for (int y = 0; y < from.height(); y++) {
      for (int x = 0; x < from.width(); x++) {
        int base = sample(from, x, y);
        long value = base + Math.round(weight * (sample(to, x, y) - base));
        result.samples().set(JAVA_BYTE, (long) y * result.stride() + x, (byte) value);
      }
    }
  }

  private static int sample(Plane plane, int x, int y) {
    return plane.samples().get(JAVA_BYTE, (long) y * plane.stride() + x) & 0xFF;
  }
}
