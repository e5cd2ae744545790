package io.sluice.train.paper;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.train.env.Clip;
import io.sluice.train.env.Retouch;
import io.sluice.train.env.Viewport;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.random.RandomGenerator;

/**
 * A square cut from a clip, and changed at random so that a few clips stand for many: in direction
 * and speed, size, orientation, contrast, colour and grain.
 */
final class Cutout {
  private final List<Frame> frames;
  private final int first;
  private final int stride;
  private final Viewport view;
  private final boolean transposed;
  private final boolean upsideDown;
  private final double lumaGain;
  private final double blueGain;
  private final double redGain;
  private final double grain;

  /** Draws a square of this side, for a run of so many frames. */
  Cutout(Clip clip, int side, int length, RandomGenerator random) {
    frames = random.nextBoolean() ? clip.frames() : clip.frames().reversed();
    stride = random.nextInt(4) == 0 ? 2 : 1;
    first = random.nextInt(Math.max(frames.size() - stride * length, frames.size() / 4) + 1);
    int shrink = random.nextInt(5) == 0 ? 2 : 1;
    IntUnaryOperator place = extent -> random.nextInt(Math.max(extent - shrink * side, 16)) & -2;
    view =
        new Viewport(
            shrink,
            place.applyAsInt(clip.format().width()),
            place.applyAsInt(clip.format().height()),
            random.nextBoolean());
    transposed = random.nextInt(3) == 0;
    upsideDown = random.nextBoolean();
    lumaGain =
        random.nextBoolean() ? 1 : random.nextDouble(0.8, 1.25) * (random.nextBoolean() ? 1 : -1);
    blueGain = random.nextBoolean() ? 1 : random.nextDouble(-1.5, 1.5);
    redGain = random.nextBoolean() ? 1 : random.nextDouble(-1.5, 1.5);
    grain = random.nextInt(6) == 0 ? random.nextDouble(0.5, 2.5) : 0;
  }

  /** Draws the run's frames from this one on, into packed ones. A clip turns back at its end. */
  void draw(int from, List<Frame> targets, RandomGenerator random) {
    var retouch = new Retouch(grain, random);
    int time = first + from * stride;
    for (Frame target : targets) {
      view.draw(frames.get(Viewport.reflect(time, frames.size())), target);
      finish(target.y(), lumaGain);
      finish(target.u(), blueGain);
      finish(target.v(), redGain);
      retouch.addGrain(target.y());
      time += stride;
    }
  }

  private void finish(Plane plane, double gain) {
    var levels = new byte[256];
    for (int level = 0; level < levels.length; level++) {
      levels[level] = (byte) Math.clamp(Math.round(128 + gain * (level - 128)), 0, 255);
    }
    int side = plane.width();
    int across = transposed ? side : 1;
    byte[] in = plane.samples().toArray(JAVA_BYTE);
    var out = new byte[side];
    for (int y = 0; y < side; y++) {
      int start = (upsideDown ? side - 1 - y : y) * (transposed ? 1 : side);
      for (int x = 0; x < side; x++) {
        out[x] = levels[in[start + x * across] & 0xFF];
      }
      MemorySegment.copy(out, 0, plane.row(y), JAVA_BYTE, 0, side);
    }
  }
}
