// DCVC-DC (Li, Li and Lu, 2023): contexts at three scales, many offsets for each flow vector, and
// latents coded in four interleaved passes.
#include "paper/dcvc_dc/contexts.h"
#include "paper/dcvc_dc/intra.h"
#include "paper/dcvc_dc/motion.h"

namespace sluice::paper {
namespace dcvc_dc {
namespace {

class DcvcDc final : public Network {
 public:
  DcvcDc(const Scope& intra, const Scope& scope, const Scope& painter)
      : intra_(intra),
        motion_(scope, scope / "mv_encoder", scope / "mv_decoder"),
        contexts_(scope, scope / "feature_extractor", scope / "context_fusion_net"),
        transform_(scope, scope / "contextual_encoder", scope / "contextual_decoder"),
        hyperprior_{hyper_encoder(scope / "contextual_hyper_prior_encoder", kLatent,
                                  {kLeakyThree, kLeakyHalve, kHalve}),
                    FactorizedPrior(scope / "bit_estimator_z", kLatent),
                    hyper_decoder(scope / "contextual_hyper_prior_decoder", kLatent)},
        temporal_prior_(
            chain({conv(scope / "temporal_prior_encoder" / 0, kQuarter, kQuarter,
                        {.kernel = 3, .stride = 2, .slope = 0.1}),
                   conv(scope / "temporal_prior_encoder" / 2, kQuarter, kLatent, kHalve)})),
        prior_history_(scope, "y_prior_fusion_adaptor", 2 * kLatent, kLatent, 3 * kLatent),
        fusion_(blocks(scope / "y_prior_fusion", block, {3 * kLatent, 3 * kLatent, 3 * kLatent})),
        prior_(laplace_prior(scope, "y_spatial_prior", kLatent)),
        painter_(chain(
            {conv(painter / "first_conv", ContextualTransform::kDetail + kFull, kFull, kThree),
             unet(painter / "unet_1", block, kFull), unet(painter / "unet_2", block, kFull)})),
        head_(conv(painter / "recon_conv", kFull, 3, kThree)) {}

  [[nodiscard]] int alignment() const override { return 16; }

  Coded intra(const Job& job, LatentCoder& coder) const override { return intra_.code(job, coder); }

  Coded predict(const Job& job, const References& references, LatentCoder& coder) const override {
    const MotionNetwork::Result motion = motion_.code(job, references, coder);
    const ContextNetwork::Result context = contexts_(job, references, motion.flow);
    const Tensor latents = job.has_source() ? transform_.analyse(job, context) : Tensor();
    const Tensor side = join({temporal_prior_(context.quarter),
                              crop(hyperprior_.code(job, coder, latents), job.size.in_blocks(16))});
    Coded coded;
    coded.motion = motion.flow;
    coded.latents =
        prior_.code(coder, latents, fusion_(prior_history_(side, references, kLatentMap)));
    const Tensor features =
        painter_(join({transform_.synthesise(job, context, coded.latents), context.full}));
    coded.references = {head_(features),
                        {features, coded.latents, motion.features, motion.latents}};
    return coded;
  }

 private:
  IntraNetwork intra_;
  MotionNetwork motion_;
  ContextNetwork contexts_;
  ContextualTransform transform_;
  Hyperprior hyperprior_;
  Layer temporal_prior_;
  WithHistory prior_history_;
  Layer fusion_;
  QuadtreePrior prior_;
  Layer painter_;
  Layer head_;
};

}  // namespace
}  // namespace dcvc_dc

std::unique_ptr<Network> make_dcvc_dc(const Scope& root) {
  return std::make_unique<dcvc_dc::DcvcDc>(root / "intra", root / "inter",
                                           root / "inter" / "recon_generation_net");
}

}  // namespace sluice::paper
