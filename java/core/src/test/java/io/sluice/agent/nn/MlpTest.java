package io.sluice.agent.nn;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.Arena;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MlpTest {
  private static final int INPUTS = 13;
  private static final int OUTPUTS = 3;
  private static final int ROWS = 20;

  @Test
  void thePlainForwardPassAgreesWithTheOneThatLibTorchTrains() {
    var random = new SplittableRandom(1);
    var network = new Mlp(INPUTS, 21, OUTPUTS).randomize(random);
    var optimizer = new Optimizer(network.parameters(), 0);
    var rows = new Rows(Arena.ofAuto(), ROWS, INPUTS + OUTPUTS, "cpu");
    for (int cell = 0; cell < ROWS * (INPUTS + OUTPUTS); cell++) {
      rows.set(cell % ROWS, cell / ROWS, random.nextGaussian());
    }
    rows.choose(IntStream.range(0, ROWS).toArray());
    IntStream.range(0, 20).forEach(_ -> network.fit(rows, optimizer, 0.01));
    double before = network.fit(rows, optimizer, 0);

    float[] outputs = network.forward(rows);
    for (int i = 0; i < outputs.length; i++) {
      rows.set(i / OUTPUTS, INPUTS + i % OUTPUTS, outputs[i]);
    }

    assertThat(before).isGreaterThan(0.01);
    assertThat(network.fit(rows, optimizer, 0)).isLessThan(1e-11);
  }
}
