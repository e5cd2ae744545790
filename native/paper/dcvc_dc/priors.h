// DCVC-DC's entropy models: a hyperprior, then latents in four interleaved passes.
#pragma once

#include "paper/dcvc_dc/blocks.h"

namespace sluice::paper::dcvc_dc {

struct Hyperprior {
  Layer encoder;
  FactorizedPrior prior;
  Layer decoder;

  // The result covers the latents padded to a multiple of four.
  Tensor code(const Job& job, LatentCoder& coder, const Tensor& latents) const {
    const Tensor hyper =
        job.has_source() ? encoder(extend(latents, Size::of(latents).aligned(4))) : Tensor();
    return decoder(coder.code(hyper, job.size.in_blocks(64), prior));
  }
};

inline Layer hyper_encoder(const Scope& scope, int width, const std::vector<Conv>& forms) {
  std::vector<Layer> layers;
  layers.reserve(forms.size());
  for (const Conv& form : forms) {
    layers.push_back(conv(scope / (2 * static_cast<int>(layers.size())), width, width, form));
  }
  return chain(std::move(layers));
}

inline Layer hyper_decoder(const Scope& scope, int width) {
  return chain({conv(scope / 0, width, width, kLeakyThree),
                subpixel(scope / 2, width, width, {.slope = kSlope}),
                conv(scope / 4, width, width, kLeakyThree),
                subpixel(scope / 6, width, width, {.slope = kSlope}),
                conv(scope / 8, width, width, kThree)});
}

// Codes latents in four passes, from a prior that holds their steps, scales and means.
class QuadtreePrior {
 public:
  QuadtreePrior(const Scope& scope, const std::string& name, int channels, Layer spatial,
                int32_t family)
      : channels_(channels), spatial_(std::move(spatial)), family_(family) {
    for (int pass = 1; pass < 4; ++pass) {
      adaptors_.push_back(
          conv(scope / numbered(name + "_adaptor_", pass), 4 * channels, 3 * channels));
    }
  }

  Tensor code(LatentCoder& coder, const Tensor& latents, const Tensor& prior) const {
    const Tensor step = prior.narrow(1, 0, channels_).clamp_min(0.5);
    return code_interleaved(coder, latents.defined() ? latents / step : Tensor(),
                            prior.narrow(1, channels_, 2 * channels_), 4, family_,
                            [&](int pass, const Tensor& known) {
                              return spatial_(adaptors_.at(pass - 1)(join({known, prior})));
                            }) *
           step;
  }

 private:
  int64_t channels_;
  std::vector<Layer> adaptors_;
  Layer spatial_;
  int32_t family_;
};

inline QuadtreePrior laplace_prior(const Scope& scope, const std::string& name, int channels) {
  const int wide = 3 * channels;
  return {scope, name, channels, blocks(scope / name, block, {wide, wide, wide, 2 * channels}),
          SLUICE_PAPER_LAPLACE};
}

}  // namespace sluice::paper::dcvc_dc
