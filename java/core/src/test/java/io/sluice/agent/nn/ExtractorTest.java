package io.sluice.agent.nn;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.agent.policy.Picture;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Acting runs the extractor in plain loops, and learning differentiates LibTorch's copy of it. */
class ExtractorTest {
  private static final float NUDGE = 2e-3F;

  private final SplittableRandom random = new SplittableRandom(1);
  private final Arena arena = Arena.ofAuto();
  private final Extractor extractor = new Extractor().randomize(random);
  private final Rows rows = new Rows(arena, 1, Row.width(2), 2, "cpu");

  @Test
  void libTorchsGradientIsThatOfThePlainLoops() {
    var maps = new byte[Picture.BYTES];
    random.nextBytes(maps);
    MemorySegment picture = arena.allocateFrom(JAVA_BYTE, maps);
    MemorySegment weights = extractor.parameters().values();
    var optimizer = new Optimizer(extractor.parameters(), 0);
    var ones = new float[Row.EMBEDDING];
    Arrays.fill(ones, 1);

    extractor.learn(picture, rows, arena.allocateFrom(JAVA_FLOAT, ones), optimizer, 0);
    float[] gradient = optimizer.gradient().toArray(JAVA_FLOAT);

    double error = 0;
    double size = 0;
    for (int i = 0; i < gradient.length; i += 7) {
      float weight = weights.getAtIndex(JAVA_FLOAT, i);
      weights.setAtIndex(JAVA_FLOAT, i, weight + NUDGE);
      double above = sumOfEmbedding(picture);
      weights.setAtIndex(JAVA_FLOAT, i, weight - NUDGE);
      double slope = (above - sumOfEmbedding(picture)) / (2 * NUDGE);
      weights.setAtIndex(JAVA_FLOAT, i, weight);
      error += Math.pow(slope - gradient[i], 2);
      size += slope * slope;
    }
    assertThat(Math.sqrt(error / size)).isLessThan(0.03);
  }

  private double sumOfEmbedding(MemorySegment picture) {
    extractor.embed(picture, rows);
    return IntStream.range(0, Row.EMBEDDING).mapToDouble(i -> rows.get(0, i)).sum();
  }
}
