package io.sluice.train.env;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Encoder;
import io.sluice.codec.CodecModel;
import io.sluice.control.FixedLambda;
import io.sluice.testing.Fixtures;
import io.sluice.train.TestClips;
import java.io.ByteArrayOutputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class RolloutTest {
  @AutoClose private final CodecModel model = Fixtures.lite();
  private final Clip clip = TestClips.moving(12, 1);

  @Test
  void itsBitsAreThoseOfARealStream() {
    var stream = new ByteArrayOutputStream();
    try (var encoder =
        Encoder.builder(clip.format()).model(model).lambda(700).gop(5).open(stream)) {
      clip.frames().forEach(encoder::encode);
    }

    assertThat(Rollout.fixed(model, clip, 5, 700).bits(0, 12)).isEqualTo(8.0 * stream.size());
  }

  @Test
  void aMagnifiedSceneCountsItsPayloadForEachTileAndItsHeadersOnce() {
    double one = Rollout.fixed(model, clip, 32, 700).bitsPerFrame();
    double nine = Rollout.fixed(model, new Clip("tiled", clip.frames(), 3), 32, 700).bitsPerFrame();

    assertThat(9 * one - nine).isBetween(8 * 8 * 6.0, 8 * 8 * 13.0);
  }

  @Test
  void aBufferIsKept() {
    Rollout greedy =
        Rollout.play(model, clip, new Scenario(32, _ -> 1000, true, 8), new FixedLambda(50_000));

    assertThat(greedy.bits(0, 12)).isLessThan((8 + 12) * 1000);
  }
}
