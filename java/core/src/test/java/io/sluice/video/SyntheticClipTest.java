package io.sluice.video;

import static io.sluice.video.Samples.SMALL;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.Arena;
import org.junit.jupiter.api.Test;

class SyntheticClipTest {
  @Test
  void aFrameDependsOnItsSeedAndNumberAlone() {
    var frame = Frame.allocate(Arena.ofAuto(), SMALL.width(), SMALL.height());
    new SyntheticClip(SMALL.width(), SMALL.height(), 7).render(5, frame);
    assertThat(Samples.bytes(frame)).isEqualTo(Samples.frames(SMALL, 6).getLast());
    new SyntheticClip(SMALL.width(), SMALL.height(), 8).render(5, frame);
    assertThat(Samples.bytes(frame)).isNotEqualTo(Samples.frames(SMALL, 6).getLast());
  }

  @Test
  void neighboursAreMoreAlikeThanDistantFrames() {
    var frames = Samples.frames(SMALL, 30);
    double near = Samples.worstError(frames.subList(0, 1), frames.subList(1, 2));
    double far = Samples.worstError(frames.subList(0, 1), frames.subList(29, 30));
    assertThat(near).isBetween(1.0, far / 2);
  }
}
