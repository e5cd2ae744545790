package io.sluice.entropy;

import static io.sluice.entropy.RangeEncoder.TOTAL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class RangeCoderTest {
  /** A decision, a symbol and an escape, coded in turn. */
  record Step(boolean bit, int probability, int start, int frequency, int escaped) {
    double bits() {
      double chance =
          (bit ? probability : TOTAL - probability) / (double) TOTAL * frequency / TOTAL;
      return -Math.log(chance) / Math.log(2)
          + 2 * (31 - Integer.numberOfLeadingZeros(escaped + 1))
          + 1;
    }
  }

  @Provide
  Arbitrary<List<Step>> messages() {
    var share = Arbitraries.integers().between(1, TOTAL - 1);
    return Combinators.combine(
            Arbitraries.of(true, false),
            share,
            share,
            share,
            Arbitraries.integers().between(0, RangeEncoder.MAX_EXP_GOLOMB))
        .as(
            (bit, chance, a, b, escaped) ->
                new Step(bit, chance, Math.min(a, b), Math.abs(a - b) + 1, escaped))
        .list()
        .ofMaxSize(200);
  }

  @Property(tries = 300, seed = "1")
  void anyMessageComesBackAndCostsItsInformation(@ForAll("messages") List<Step> steps) {
    var encoder = new RangeEncoder();
    for (Step step : steps) {
      encoder.encodeBit(step.bit, step.probability);
      encoder.encode(step.start, step.frequency);
      encoder.encodeExpGolomb(step.escaped);
    }
    MemorySegment bytes = encoder.finish();

    var decoder = new RangeDecoder(bytes);
    for (Step step : steps) {
      assertThat(decoder.decodeBit(step.probability)).isEqualTo(step.bit);
      assertThat(decoder.peek()).isBetween(step.start, step.start + step.frequency - 1);
      decoder.consume(step.start, step.frequency);
      assertThat(decoder.decodeExpGolomb()).isEqualTo(step.escaped);
    }
    assertThat(8.0 * bytes.byteSize())
        .isLessThan(steps.stream().mapToDouble(Step::bits).sum() + 10);
  }

  @Example
  void anEndlessEscapeIsRefused() {
    var ones = new byte[16];
    Arrays.fill(ones, (byte) -1);

    assertThatThrownBy(new RangeDecoder(MemorySegment.ofArray(ones))::decodeExpGolomb)
        .isInstanceOf(SluiceException.class);
  }
}
