// DCVC-DC's image model.
#pragma once

#include "paper/dcvc_dc/priors.h"

namespace sluice::paper::dcvc_dc {

class IntraNetwork {
 public:
  explicit IntraNetwork(const Scope& scope)
      : embed_(chain({halving(scope / "enc" / "enc_1" / 0, 3, 128),
                      gated_block(scope / "enc" / "enc_1" / 1, 128, 128)})),
        encoder_gains_(scope, "", "enc", 128),
        encoder_(encoder(scope / "enc" / "enc_2")),
        hyperprior_{chain({gated_block(scope / "hyper_enc" / 0, kWidth, kWidth),
                           conv(scope / "hyper_enc" / 1, kWidth, kWidth, kLeakyHalve),
                           conv(scope / "hyper_enc" / 3, kWidth, kWidth, kHalve)}),
                    FactorizedPrior(scope / "bit_estimator_z", kWidth),
                    chain({doubling(scope / "hyper_dec" / 0, kWidth, kWidth),
                           doubling(scope / "hyper_dec" / 1, kWidth, kWidth),
                           gated_block(scope / "hyper_dec" / 2, kWidth, kWidth)})},
        fusion_(blocks(scope / "y_prior_fusion", gated_block, {kWidth, 2 * kWidth, 3 * kWidth})),
        prior_(scope, "y_spatial_prior", kWidth,
               blocks(scope / "y_spatial_prior", gated_block,
                      {3 * kWidth, 3 * kWidth, 2 * kWidth, 2 * kWidth}),
               SLUICE_PAPER_GAUSSIAN),
        decoder_(decoder(scope / "dec" / "dec_1", {kWidth, kWidth, 192, 128})),
        decoder_gains_(scope, "", "dec", 128),
        painter_(chain({decoder(scope / "dec" / "dec_2", {128, 16}),
                        unet(scope / "refine" / 0, gated_block, 16),
                        conv(scope / "refine" / 1, 16, 3, kThree)})) {}

  Coded code(const Job& job, LatentCoder& coder) const {
    const Tensor latents =
        job.has_source() ? encoder_(encoder_gains_(embed_(job.source), job)) : Tensor();
    const Tensor prior =
        crop(fusion_(hyperprior_.code(job, coder, latents)), job.size.in_blocks(16));
    Coded coded;
    coded.latents = prior_.code(coder, latents, prior);
    coded.references.picture = painter_(decoder_gains_(decoder_(coded.latents), job));
    return coded;
  }

 private:
  static constexpr int kWidth = 256;

  static Layer encoder(const Scope& scope) {
    return chain({halving(scope / 0, 128, 192), gated_block(scope / 1, 192, 192),
                  halving(scope / 2, 192, kWidth), gated_block(scope / 3, kWidth, kWidth),
                  conv(scope / 4, kWidth, kWidth, kHalve)});
  }

  static Layer decoder(const Scope& scope, const std::vector<int>& widths) {
    std::vector<Layer> layers;
    int index = 0;
    for (size_t i = 0; i + 1 < widths.size(); ++i) {
      layers.push_back(gated_block(scope / index++, widths[i], widths[i]));
      layers.push_back(doubling(scope / index++, widths[i], widths[i + 1]));
    }
    return chain(std::move(layers));
  }

  Layer embed_;
  Gains encoder_gains_;
  Layer encoder_;
  Hyperprior hyperprior_;
  Layer fusion_;
  QuadtreePrior prior_;
  Layer decoder_;
  Gains decoder_gains_;
  Layer painter_;
};

}  // namespace sluice::paper::dcvc_dc
