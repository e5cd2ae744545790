package io.sluice.entropy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SymbolTableTest {
  private static final int SYMBOLS = 50_000;

  @Test
  void anyNumberComesBackThroughAnyTable() {
    int[] symbols = {0, 1, -1, 2, -2, 3, 40, -40, 32_767, -32_767};
    SymbolTable[] tables = {
      new SymbolTable(-1, new double[] {0.2, 0.5, 0.3}),
      new SymbolTable(-2, new double[] {Double.NaN, -1, 7, 0, Double.POSITIVE_INFINITY}),
      new SymbolTable(5, new double[3]),
      ScaleTables.laplace().at(Float.NaN),
      ScaleTables.laplace().at(Float.POSITIVE_INFINITY),
      ScaleTables.gaussian().at(-3)
    };
    for (SymbolTable table : tables) {
      var encoder = new RangeEncoder();
      double bits = 0;
      for (int symbol : symbols) {
        bits += table.encode(encoder, symbol);
      }
      var message = encoder.finish();
      assertThat(8.0 * message.byteSize()).isBetween(bits - 24, bits + 16);
      var decoder = new RangeDecoder(message);
      for (int symbol : symbols) {
        assertThat(table.decode(decoder)).isEqualTo(symbol);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(floats = {0.15f, 0.7f, 3, 50})
  void laplaceSymbolsCostWhatTheContinuousDistributionSays(float scale) {
    var random = new Random(1);
    var encoder = new RangeEncoder();
    SymbolTable table = ScaleTables.laplace().at(scale);
    double ideal = 0;
    for (int i = 0; i < SYMBOLS; i++) {
      int size = (int) Math.round(scale * random.nextExponential());
      table.encode(encoder, random.nextBoolean() ? size : -size);
      double probability =
          size == 0 ? 1 - Math.exp(-0.5 / scale) : Math.exp(-size / scale) * Math.sinh(0.5 / scale);
      ideal -= Math.log(probability) / Math.log(2);
    }
    assertThat(8.0 * encoder.finish().byteSize()).isCloseTo(ideal, withinPercentage(0.5));
  }

  @ParameterizedTest
  @ValueSource(floats = {0.25f, 0.7f, 3, 50})
  void gaussianSymbolsCostWhatTheContinuousDistributionSays(float scale) {
    var random = new Random(1);
    var encoder = new RangeEncoder();
    SymbolTable table = ScaleTables.gaussian().at(scale);
    double ideal = 0;
    for (int i = 0; i < SYMBOLS; i++) {
      int symbol = (int) Math.round(scale * random.nextGaussian());
      table.encode(encoder, symbol);
      double probability = 0;
      for (double x = symbol - 0.49; x < symbol + 0.5; x += 0.02) {
        probability += 0.02 * Math.exp(-x * x / scale / scale / 2) / scale / Math.sqrt(2 * Math.PI);
      }
      ideal -= Math.log(probability) / Math.log(2);
    }
    assertThat(8.0 * encoder.finish().byteSize()).isCloseTo(ideal, withinPercentage(0.5));
  }
}
