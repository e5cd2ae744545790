package io.sluice.control.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.codec.CodecModel;
import io.sluice.train.Clip;
import io.sluice.train.ClipContext;
import io.sluice.train.Run;
import io.sluice.train.Task;
import io.sluice.train.TestClips;
import java.util.Collections;
import org.junit.jupiter.api.Test;

class PlannerTest {
  @Test
  void aStillSceneGetsItsBetterPictureInTheSecondFrameAndKeepsIt() {
    var still =
        new Clip("still", Collections.nCopies(32, TestClips.moving(1, 3).frames().getFirst()), 1);
    try (CodecModel model = TestClips.lite()) {
      Run run =
          Run.play(
              model, still, Task.steady(32, 600), ClipContext.controller("cascade", model, still));

      assertThat(run.psnr(1)).isGreaterThan(run.psnr(0) + 1);
      assertThat(run.bits(1, 2)).isGreaterThan(run.bits(2, 8));
    }
  }
}
