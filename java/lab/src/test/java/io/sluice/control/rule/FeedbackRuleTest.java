package io.sluice.control.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.codec.CodecModel;
import io.sluice.testing.Fixtures;
import io.sluice.train.TestClips;
import io.sluice.train.env.Clip;
import io.sluice.train.env.ClipContext;
import io.sluice.train.env.Rollout;
import io.sluice.train.env.Scenario;
import java.util.Collections;
import org.junit.jupiter.api.Test;

class FeedbackRuleTest {
  @Test
  void aStillSceneGetsItsBetterPictureInTheSecondFrameAndKeepsIt() {
    var still =
        new Clip("still", Collections.nCopies(32, TestClips.moving(1, 3).frames().getFirst()), 1);
    try (CodecModel model = Fixtures.lite()) {
      Rollout run =
          Rollout.play(
              model,
              still,
              Scenario.steady(32, 600),
              ClipContext.controller("cascade", model, still));

      assertThat(run.psnr(1)).isGreaterThan(run.psnr(0) + 1);
      assertThat(run.bits(1, 2)).isGreaterThan(run.bits(2, 8));
    }
  }
}
