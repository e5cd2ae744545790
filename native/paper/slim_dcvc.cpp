// DCVC's stages at a size that a processor runs quickly: a context is made from the warped
// reference, and the encoder, the entropy model and the decoder each see it.
#include <ATen/ops/zeros_like.h>

#include "paper/slim/blocks.h"
#include "paper/slim/codec.h"
#include "paper/slim/predicted_motion.h"

namespace sluice::paper {
namespace slim {
namespace {

constexpr int kContext = 64;
constexpr int kKnown = 96;
constexpr int kMemory = 16;
constexpr int kLuma = 16;  // of a folded picture's channels
constexpr int kPasses = 4;

// What a frame leaves for the next, beside its picture. An intra frame leaves zeros.
struct Carried {
  Tensor changes;  // how luma has lately differed from the warped reference
  Tensor memory;   // learned, at a quarter of the width
  Tensor motion;   // the history that PredictedMotion keeps

  static Carried of(const Job& job, const std::vector<Tensor>& maps) {
    if (!maps.empty()) {
      return {maps[0], maps[1], maps[2]};
    }
    const auto zeros = [&](int channels, int block) {
      const Size size = job.size.in_blocks(block);
      return at::zeros({job.step.size(0), channels, size.height, size.width}, job.step.options());
    };
    return {zeros(1, 1), zeros(kMemory, 4), zeros(PredictedMotion::kHistory, 8)};
  }
};

// Features of a folded picture, from so many channels. Half of the hidden channels gate the other
// half, so that a filter's strength can follow the picture.
Layer feature_network(const Scope& scope, int in, const Conv& first) {
  constexpr int kGated = 48;
  const Layer gate([](const Tensor& x, const Tensor&) {
    const std::vector<Tensor> halves = x.chunk(2, 1);
    return halves[0] * logistic(halves[1] * 2);
  });
  return chain({conv(scope / 0, in, kContext, first), modulation(scope, kContext),
                residual(chain({conv(scope / 1, kContext, 2 * kGated, kThree), gate,
                                conv(scope / 2, kGated, kContext, kThree)}))});
}

// Keeps small values as they are, and large ones within bounds that a network can take.
Tensor softened(const Tensor& values) { return (values.detach() / 4).asinh() * 4; }

class SlimDcvc final : public SlimCodec {
 public:
  SlimDcvc(const Scope& scope, const Scope& own)
      : SlimCodec(scope),
        motion_(scope / "motion", kMemory),
        context_(feature_network(scope / "context", Warped::kDescription + kLuma + kMemory,
                                 kRectifiedThree)),
        correction_(conv(scope / "context" / "out", kContext, kFolded, kThree)),
        undoing_(conv(scope / "undoing" / "out", kContext, kLuma)),
        temporal_prior_(conv(own / "temporal_prior", kContext, kKnown, kRectifiedHalving)),
        activity_prior_(chain({conv(own / "activity_prior" / 0, kKnown, kMemory, kRectified),
                               conv(own / "activity_prior" / "out", kMemory, 2, kHalving)})),
        activity_(conv(own / "activity", 2, kKnown / 2, kRectified)),
        blocks_(own, kKnown),
        gains_(conv(own / "gains" / "out", kKnown, kLatent)),
        encoder_(chain({conv(own / "encoder" / 0, 2 * kLatent + kKnown, kKnown, kRectified),
                        conv(own / "encoder" / 1, kKnown, kKnown, kRectifiedThree)})),
        adjustment_(conv(own / "encoder" / "out", kKnown, kLatent)),
        uncertainty_(subpixel(own / "uncertainty", kLatent + kKnown, kMemory, kRectified)),
        reconstruction_(
            chain({feature_network(scope / "reconstruction", 2 * kFolded + kContext + kMemory,
                                   kRectified),
                   conv(scope / "reconstruction" / "out", kContext, kFolded + kMemory, kThree)})) {
    for (int pass = 1; pass < kPasses; ++pass) {
      const Scope later = own / "spatial_prior" / pass;
      spatial_priors_.push_back(chain({conv(later / 0, kLatent + kKnown, kContext, kRectified),
                                       conv(later / 1, kContext, kContext, kRectifiedThree),
                                       conv(later / "out", kContext, kLatent)}));
    }
  }

 private:
  Coded code_frame(const Job& job, LatentCoder& coder, const Inputs& inputs) const override {
    const Tensor& rate = inputs.rate;
    const Carried before = Carried::of(job, inputs.maps);
    // In these units, the errors that are left are about one size at every lambda.
    const Tensor gain = job.step.rsqrt() * kDetailGain;
    Coded coded;
    coded.motion = motion_.code(job, coder, inputs, before.motion, before.memory);

    const Warped warped(inputs.reference, coded.motion, warp_sharply);
    const Tensor vectors = coded.motion.detach();
    const Tensor changes =
        at::pixel_unshuffle(warp_bicubic(before.changes, spread(vectors, job.size)), 4);
    const Tensor memory = warp(before.memory, spread(vectors / 4, Size::of(before.memory)));
    const Tensor context =
        context_(join({warped.description, (changes * (4 * gain)).asinh(), memory}), rate);
    Tensor prediction = warped.picture + correction_(context) / (4 * kDetailGain);
    // Noise does not last and a fade goes on, so the context says what share of a change to undo.
    prediction.narrow(1, 0, kLuma).sub_(undoing_(context).tanh() * changes);

    const Tensor expected = blocks_.analyse(job, prediction.detach() - 0.5);
    const Tensor temporal = temporal_prior_(context);
    Tensor values = job.has_source() ? blocks_.analyse(job, inputs.source - prediction) : Tensor();
    const Tensor known =
        blocks_.know(code_activity(coder, values, temporal), expected, coded.motion,
                     {.side_log_scales = {}, .features = temporal}, rate);
    // How much of each of the prediction's frequencies will be in the frame.
    const Tensor means = gains_(known) * softened(expected) / 4;
    if (job.has_source()) {
      values = values - means;
      const Tensor features = encoder_(join({values.detach().asinh(), sizes_of(values), known}));
      values = blocks_.thin(values + adjustment_(features) / 4, features, known);
    }
    coded.latents = code_latents(coder, values, known);

    const Tensor change = blocks_.synthesise(job, blocks_.restore(coded.latents, known) + means);
    const Tensor rough = prediction + change;
    const std::vector<Tensor> refined =
        reconstruction_(join({details_of(rough.detach()) * gain, change.detach() * gain, context,
                              uncertainty_(join({sizes_of(coded.latents), known}))}),
                        rate)
            .split(kFolded, 1);
    const Tensor picture = rough + refined[0] / (4 * gain);
    const Tensor latest = (picture - warped.picture).detach().narrow(1, 0, kLuma);
    coded.references = {
        picture,
        {at::pixel_shuffle((latest + changes / 2).contiguous(), 4),
         (refined[1] + memory / 2).tanh(), PredictedMotion::remember(before.motion, vectors)}};
    return coded;
  }

  // Codes how much there is to code in each 32x32, on a scale of logarithms, and returns its
  // features. A learned hyperprior falls silent when it is trained on rounded values.
  Tensor code_activity(LatentCoder& coder, const Tensor& values, const Tensor& temporal) const {
    const std::vector<Tensor> prior = activity_prior_(half_the_size(temporal)).chunk(2, 1);
    const Tensor mean = prior[0] * 2 + 1;
    Tensor surprise;
    if (values.defined()) {
      const Tensor beyond_zero = (values.detach().abs() - 0.6).clamp_min(0).mean(1, true);
      surprise = (at::avg_pool2d(beyond_zero, 4) * 400).log1p() * 0.6 - mean;
    }
    surprise = code_laplace(coder, surprise, prior[1]).detach();
    return activity_(spread(join({(surprise + mean.detach()) / 2, surprise}), Size::of(temporal)));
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

  PredictedMotion motion_;
  Layer context_;
  Layer correction_;
  Layer undoing_;
  Layer temporal_prior_;
  Layer activity_prior_;
  Layer activity_;
  BlockCoder blocks_;

  Layer gains_;
  Layer encoder_;
  Layer adjustment_;
  std::vector<Layer> spatial_priors_;
  Layer uncertainty_;
  Layer reconstruction_;
};

}  // namespace
}  // namespace slim

std::unique_ptr<Network> make_slim_dcvc(const Scope& root) {
  return std::make_unique<slim::SlimDcvc>(root / "inter", root / "inter" / "contextual");
}

}  // namespace sluice::paper
