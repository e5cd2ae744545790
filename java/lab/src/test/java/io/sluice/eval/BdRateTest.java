package io.sluice.eval;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BdRateTest {
  private static final List<BdRate.Point> ANCHOR = curve("100@30.1 180@32.4 350@34.9 720@37.2");

  // From SciPy 1.17.1: PchipInterpolator(psnr, log(rate)).integrate over the shared range.
  @ParameterizedTest
  @CsvSource({
    "95@30.6 170@32.7 345@35.4 700@37.4, -13.62588717217442",
    "150@31 152@33.5 600@34 610@39, 13.682757936901357",
    "200@31 150@32 400@33 390@36.5, 19.03064379816786",
    "100@31 110@34 60@34.5 500@37, -63.20387538190836",
    "110@29 200@33 420@35.5, 0.9282608236936193",
    "120@31 500@35, 16.21091235273733"
  })
  void itAgreesWithSciPy(String test, double expected) {
    assertThat(BdRate.percent(ANCHOR, curve(test))).isCloseTo(expected, within(1e-9));
  }

  @Test
  void curvesThatShareNoQualityHaveNoBdRate() {
    assertThat(BdRate.percent(ANCHOR, curve("100@40 200@42"))).isNaN();
    assertThat(BdRate.percent(ANCHOR, curve("100@33 200@33"))).isNaN();
  }

  private static List<BdRate.Point> curve(String text) {
    return Arrays.stream(text.split(" "))
        .map(point -> point.split("@"))
        .map(pair -> new BdRate.Point(Double.parseDouble(pair[0]), Double.parseDouble(pair[1])))
        .toList();
  }
}
