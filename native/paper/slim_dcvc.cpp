// DCVC's stages at a size that a processor trains in hours: a context is made from the warped
// reference, and the encoder, the entropy model and the decoder each see it.
#include <ATen/ops/zeros_like.h>

#include "paper/slim/blocks.h"
#include "paper/slim/codec.h"

namespace sluice::paper {
namespace slim {
namespace {

constexpr int kContext = 32;
constexpr int kKnown = BlockCoder::kWidth;
constexpr int kPasses = 4;

// Features of a folded picture, from so many channels.
Layer feature_network(const Scope& scope, int in, const Conv& first) {
  return chain({conv(scope / 0, in, kContext, first), modulation(scope, kContext),
                residual(chain({conv(scope / 1, kContext, kContext, kRectifiedThree),
                                conv(scope / 2, kContext, kContext, kRectifiedThree)}))});
}

class SlimDcvc final : public SlimCodec {
 public:
  SlimDcvc(const Scope& scope, const Scope& own)
      : SlimCodec(scope),
        context_(feature_network(scope / "context", Warped::kDescription, kRectifiedThree)),
        correction_(conv(scope / "context" / "out", kContext, kFolded, kThree)),
        temporal_prior_(conv(own / "temporal_prior", kContext, kKnown, kRectifiedHalving)),
        gains_(conv(own / "gains" / "out", kKnown, kLatent)),
        blocks_(own),
        fusion_(conv(own / "fusion", 2 * kKnown, kKnown, kRectified)),
        encoder_(chain({conv(own / "encoder" / 0, kLatent + kKnown, kKnown, kRectified),
                        conv(own / "encoder" / "out", kKnown, kLatent)})),
        reconstruction_(
            chain({feature_network(scope / "reconstruction", 2 * kFolded + kContext, kRectified),
                   conv(scope / "reconstruction" / "out", kContext, kFolded, kThree)})) {
    for (int pass = 1; pass < kPasses; ++pass) {
      const Scope later = own / "spatial_prior" / pass;
      spatial_priors_.push_back(chain({conv(later / 0, kLatent + kKnown, kContext, kRectified),
                                       conv(later / 1, kContext, kKnown, kRectifiedThree),
                                       conv(later / "out", kKnown, kLatent)}));
    }
  }

 private:
  Tensor code_picture(const Job& job, LatentCoder& coder, const Tensor& source,
                      const Warped& warped, const Tensor& rate, Coded& coded) const override {
    const Tensor context = context_(warped.description, rate);
    const Tensor prediction = warped.picture + correction_(context) / (4 * kDetailGain);
    const Tensor temporal = temporal_prior_(context);
    // The context says how much of each of the prediction's frequencies will be in the frame.
    const Tensor expected = blocks_.analyse(job, prediction.detach() - 0.5);
    const Tensor means = gains_(temporal) * expected.detach().asinh();
    Tensor values;
    Tensor features;
    if (job.has_source()) {
      values = blocks_.analyse(job, source - prediction) - means;
      features = blocks_.features(values);
    }
    const Tensor side = blocks_.code_side(job, coder, features, expected, coded.motion, rate);
    const Tensor known = side + fusion_(join({side, temporal}));
    if (job.has_source()) {
      values = blocks_.thin(values + encoder_(join({values.asinh(), known})) / 4, features, known);
    }
    coded.latents = code_latents(coder, values, known);
    const Tensor change = blocks_.synthesise(job, blocks_.restore(coded.latents, known) + means);
    const Tensor rough = prediction + change;
    // In quantiser steps, the errors that are left are about one size at every lambda.
    const Tensor gain = kDetailGain / job.step.sqrt();
    return rough +
           reconstruction_(
               join({details_of(rough.detach()) * gain, change.detach() * gain, context}), rate) /
               (4 * gain);
  }

  // DCVC's prior sees each latent's earlier neighbours. Four passes see nearly as much, at once.
  Tensor code_latents(LatentCoder& coder, const Tensor& values, const Tensor& known) const {
    const Tensor first = blocks_.log_scales(known);
    const auto prior = [&](const Tensor& log_scales) {
      return join({scales_of(log_scales), at::zeros_like(log_scales)});
    };
    return code_interleaved(
        coder, values, prior(first), kPasses, SLUICE_PAPER_LAPLACE,
        [&](int pass, const Tensor& earlier) {
          return prior(first + spatial_priors_.at(pass - 1)(join({sizes_of(earlier) * 3, known})));
        });
  }

  Layer context_;
  Layer correction_;
  Layer temporal_prior_;
  Layer gains_;
  BlockCoder blocks_;
  Layer fusion_;
  Layer encoder_;
  std::vector<Layer> spatial_priors_;
  Layer reconstruction_;
};

}  // namespace
}  // namespace slim

std::unique_ptr<Network> make_slim_dcvc(const Scope& root) {
  return std::make_unique<slim::SlimDcvc>(root / "inter", root / "inter" / "contextual");
}

}  // namespace sluice::paper
