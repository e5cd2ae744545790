package io.sluice.train;

import io.sluice.testing.Fixtures;
import io.sluice.train.env.Clip;
import io.sluice.video.Frame;
import java.util.ArrayList;
import java.util.function.IntUnaryOperator;

/** Small invented clips. */
public final class TestClips {

  private TestClips() {}

  /** Returns a moving scene. */
  public static Clip moving(int length, long seed) {
    return new Clip("scene " + seed, Fixtures.moving(length, seed), 1);
  }

  /** Returns a page of dots under a moving pointer, scrolled down as far as each frame is given. */
  public static Clip screen(int length, IntUnaryOperator scroll) {
    var frames = new ArrayList<Frame>();
    for (int i = 0; i < length; i++) {
      frames.add(Fixtures.page(2 * Fixtures.WIDTH, 2 * Fixtures.HEIGHT, 0, scroll.applyAsInt(i)));
      for (int y = 0; y < 12; y++) {
        frames.getLast().y().row(40 + i + y).asSlice(20 + 2L * i, 8).fill((byte) 128);
      }
    }
    return new Clip("screen", frames, 1);
  }
}
