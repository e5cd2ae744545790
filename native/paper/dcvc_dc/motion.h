// How DCVC-DC estimates and codes the flow between two frames.
#pragma once

#include "paper/dcvc_dc/priors.h"

namespace sluice::paper::dcvc_dc {

class MotionNetwork {
 public:
  struct Result {
    Tensor flow;
    Tensor features;
    Tensor latents;
  };

  MotionNetwork(const Scope& scope, const Scope& encoder, const Scope& decoder)
      : flow_(scope / "optic_flow"),
        embed_(chain({halving(encoder / "enc_1" / 0, 2, kMotion), same(encoder / "enc_1" / 1)})),
        encoder_gains_(scope, "mv_y_", "enc", kMotion),
        shrink_(halving(encoder / "enc_2", kMotion, kMotion)),
        encoder_history_(encoder, "adaptor", kMotion, kMotion, kMotion),
        encoder_(
            chain({halving(encoder / "enc_3" / 0, kMotion, kMotion), same(encoder / "enc_3" / 1),
                   conv(encoder / "enc_3" / 2, kMotion, kMotion, kHalve)})),
        hyperprior_{hyper_encoder(scope / "mv_hyper_prior_encoder", kMotion,
                                  {kLeakyThree, kLeakyThree, kLeakyHalve, kLeakyThree, kHalve}),
                    FactorizedPrior(scope / "bit_estimator_z_mv", kMotion),
                    hyper_decoder(scope / "mv_hyper_prior_decoder", kMotion)},
        prior_history_(scope, "mv_y_prior_fusion_adaptor", kMotion, kMotion, 2 * kMotion),
        fusion_(
            blocks(scope / "mv_y_prior_fusion", block, {2 * kMotion, 3 * kMotion, 3 * kMotion})),
        prior_(laplace_prior(scope, "mv_y_spatial_prior", kMotion)),
        decoder_(
            chain({same(decoder / "dec_1" / 0), doubling(decoder / "dec_1" / 1, kMotion, kMotion),
                   same(decoder / "dec_1" / 2), doubling(decoder / "dec_1" / 3, kMotion, kMotion),
                   same(decoder / "dec_1" / 4)})),
        grow_(doubling(decoder / "dec_2", kMotion, kMotion)),
        decoder_gains_(scope, "mv_y_", "dec", kMotion),
        head_(chain({same(decoder / "dec_3" / 0), subpixel(decoder / "dec_3" / 1, kMotion, 2)})) {}

  Result code(const Job& job, const References& references, LatentCoder& coder) const {
    Tensor latents;
    if (job.has_source()) {
      const Tensor embedded = embed_(flow_(job.source, references.picture));
      latents = encoder_(
          encoder_history_(shrink_(encoder_gains_(embedded, job)), references, kMotionFeatureMap));
    }
    const Tensor side = crop(hyperprior_.code(job, coder, latents), job.size.in_blocks(16));
    const Tensor decoded =
        prior_.code(coder, latents, fusion_(prior_history_(side, references, kMotionLatentMap)));
    const Tensor features = decoder_(decoded);
    return {head_(decoder_gains_(grow_(features), job)), features, decoded};
  }

 private:
  static Layer same(const Scope& scope) { return block(scope, kMotion, kMotion); }

  FlowNetwork flow_;
  Layer embed_;
  Gains encoder_gains_;
  Layer shrink_;
  WithHistory encoder_history_;
  Layer encoder_;
  Hyperprior hyperprior_;
  WithHistory prior_history_;
  Layer fusion_;
  QuadtreePrior prior_;
  Layer decoder_;
  Layer grow_;
  Gains decoder_gains_;
  Layer head_;
};

}  // namespace sluice::paper::dcvc_dc
