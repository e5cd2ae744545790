package io.sluice.codec.paper;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.codec.paper.Design.Slot;
import io.sluice.codec.paper.Upstream.Agreement;
import io.sluice.testing.Seeded;
import java.lang.foreign.Arena;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Holds our networks to what upstream's gave with the same seeded weights, in float32.
 *
 * <p>The weights are scaled so that latents spread over several steps. DCVC-DC and DCVC-RT change λ
 * at every frame; DVC and DCVC are given their first frame. DCVC-RT publishes no estimate, so its
 * bits are those of the symbols and scales that it hands its coder.
 *
 * <p>The seeds are ones at which no latent lies within 1e-5 of a rounding boundary. One that does
 * can round the other way, and random networks magnify that, down to 39 dB in six frames.
 *
 * <p>Estimates are compared, and not payloads: seeded priors meet latents far in their tails, where
 * the estimate caps a symbol at 16.6 bits and an escape costs more.
 */
class ParityTest {
  // Far tighter than 50 dB and 0.5%, because a layer of a prior moves the bits only a little.
  private static final double LEAST_PSNR = 65;
  private static final double LARGEST_BITS_ERROR = 5e-6;

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"SLIM_DVC", "SLIM_DCVC"})
  void picturesAndBitsAreUpstreams(Architecture architecture) {
    var upstream = new Upstream(architecture);
    try (var arena = Arena.ofConfined();
        var model = Seeded.model(parameters(architecture, upstream, arena), "cpu")) {
      Agreement agreement = upstream.compare(model, upstream.frames());
      assertThat(agreement.psnr()).isGreaterThan(LEAST_PSNR);
      assertThat(agreement.bitsError()).isLessThan(LARGEST_BITS_ERROR);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "DVC, opticFlow.moduleBasic.0.conv3.weight",
    "DVC, respriorDecoder.deconv1.weight",
    "DCVC, auto_regressive_mv.weight",
    "DCVC, contextualDecoder_part2.2.conv2.weight",
    "DCVC_DC, align.conv_offset.2.weight",
    "DCVC_RT, y_spatial_prior.conv.1.dc.2.weight"
  })
  void oneChangedLayerBreaksTheAgreement(Architecture architecture, String name) {
    var upstream = new Upstream(architecture);
    try (var arena = Arena.ofConfined()) {
      Parameters parameters = parameters(architecture, upstream, arena);
      Slot slot =
          parameters.design().layout().stream().filter(s -> s.name().equals(name)).findAny().get();
      Seeded.draw(architecture, slot, upstream.seed() + 1, parameters.values());
      try (var model = Seeded.model(parameters, "cpu")) {
        assertThat(upstream.compare(model, 2))
            .matches(a -> a.psnr() < LEAST_PSNR || a.bitsError() > LARGEST_BITS_ERROR);
      }
    }
  }

  private static Parameters parameters(Architecture architecture, Upstream upstream, Arena arena) {
    return Seeded.parameters(new Design(architecture, 1, false), upstream.seed(), arena);
  }
}
