package io.sluice.control.rule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.sluice.testing.Fixtures;
import io.sluice.video.Plane;
import org.junit.jupiter.api.Test;

class AnalyzerTest {
  private static final double LOG_LAMBDA = Math.log(4000);

  private final Analyzer analyzer = new Analyzer();
  private final Plane scene = Fixtures.moving(1, 1).getFirst().y();

  @Test
  void aPanCostsLittleAndItsMotionIsFound() {
    analyzer.analyze(window(0));
    Complexity panned = analyzer.analyze(window(2));
    assertThat(panned.motion()).isCloseTo(2, within(0.7));
    assertThat(panned.inter().logCost(LOG_LAMBDA))
        .isLessThan(panned.intra().logCost(LOG_LAMBDA) - 1.5);
  }

  @Test
  void aCutCostsAboutAsMuchAsAnIntraFrame() {
    analyzer.analyze(scene);
    Complexity cut = analyzer.analyze(Fixtures.moving(1, 2).getFirst().y());
    assertThat(cut.inter().logCost(LOG_LAMBDA))
        .isGreaterThan(cut.intra().logCost(LOG_LAMBDA) - 0.5);
  }

  @Test
  void onlyAFlatPictureIsBlank() {
    assertThat(analyzer.analyze(scene).blank()).isFalse();
    Fixtures.map(scene, sample -> 16);
    assertThat(analyzer.analyze(scene).blank()).isTrue();
  }

  private Plane window(int left) {
    return new Plane(
        scene.samples().asSlice(left), scene.width() - 8, scene.height(), scene.stride());
  }
}
