// DCVC (Li, Li and Lu, 2021): code the frame itself, given a context of warped features.
#include <ATen/TensorOperators.h>

#include "paper/network.h"

namespace sluice::paper {
namespace dcvc {
namespace {

constexpr int kHidden = 64;
constexpr int kLatent = 96;
constexpr int kMotion = 128;
constexpr Conv kThree{.kernel = 3};
constexpr Conv kLeakyThree{.kernel = 3, .slope = 0.1};

Layer plain_block(const Scope& scope) {
  const int width = scope.narrowed(kHidden);
  return preactivated_block(scope, width, width, 0);
}

Layer leaky_block(const Scope& scope) {
  const int width = scope.narrowed(kHidden);
  return residual(chain({conv(scope / "conv" / 0, width, width, kLeakyThree),
                         conv(scope / "conv" / 2, width, width, kLeakyThree)}));
}

// Four halvings with GDN between them, the first `blocks` of which end in a residual block.
Layer analysis(const Scope& scope, int in, int width, int out, int kernel, int blocks = 0) {
  const Conv halve{.kernel = kernel, .stride = 2};
  std::vector<Layer> layers;
  int index = 0;
  for (int stage = 0; stage < 3; ++stage) {
    layers.push_back(conv(scope / index++, stage == 0 ? in : width, width, halve));
    layers.push_back(gdn(scope / index, width));
    layers.push_back(modulation(scope / index++, width));
    if (stage < blocks) {
      layers.push_back(leaky_block(scope / index++));
    }
  }
  layers.push_back(conv(scope / index, width, out, halve));
  return chain(std::move(layers));
}

Layer motion_synthesis(const Scope& scope) {
  const int width = scope.narrowed(kMotion);
  const Conv grow{.kernel = 3, .stride = 2};
  std::vector<Layer> layers;
  for (int index = 0; index < 6; index += 2) {
    layers.push_back(deconv(scope / index, width, width, grow));
    layers.push_back(inverse_gdn(scope / (index + 1), width));
    layers.push_back(modulation(scope / (index + 1), width));
  }
  layers.push_back(deconv(scope / 6, width, 2, grow));
  return chain(std::move(layers));
}

Layer motion_refinement(const Scope& scope) {
  const int width = scope.narrowed(kHidden);
  std::vector<Layer> layers;
  for (int index = 0; index < 12; index += 2) {
    layers.push_back(conv(scope / index, index == 0 ? 5 : width, width, kLeakyThree));
  }
  layers.push_back(conv(scope / 12, width, 2, kThree));
  return chain(std::move(layers));
}

Layer synthesis(const Scope& scope) {
  const int width = scope.narrowed(kHidden);
  std::vector<Layer> layers;
  int index = 0;
  for (int stage = 0; stage < 3; ++stage) {
    layers.push_back(
        subpixel(scope / index++, stage == 0 ? scope.narrowed(kLatent) : width, width, kThree));
    layers.push_back(inverse_gdn(scope / index, width));
    layers.push_back(modulation(scope / index++, width));
    if (stage > 0) {
      layers.push_back(leaky_block(scope / index++));
    }
  }
  layers.push_back(subpixel(scope / index, width, width, kThree));
  return chain(std::move(layers));
}

Layer reconstruction(const Scope& scope) {
  const int width = scope.narrowed(kHidden);
  return chain({conv(scope / 0, 2 * width, width, kThree), modulation(scope / 0, width),
                plain_block(scope / 1), plain_block(scope / 2), conv(scope / 3, width, 3, kThree)});
}

// The side information of one set of latents.
class Hyperprior {
 public:
  Hyperprior(const Scope& encoder, const Scope& prior, const Scope& decoder, int channels,
             const std::array<int, 3>& decoded)
      : prior_(prior, prior.narrowed(kHidden)) {
    const int width = prior.narrowed(kHidden);
    const Conv leaky_five{.kernel = 5, .stride = 2, .slope = 0.01};
    encoder_ = chain({conv(encoder / 0, channels, width, {.kernel = 3, .slope = 0.01}),
                      conv(encoder / 2, width, width, leaky_five), modulation(encoder / 2, width),
                      conv(encoder / 4, width, width, {.kernel = 5, .stride = 2})});
    const int first = prior.narrowed(decoded[0]);
    const int second = prior.narrowed(decoded[1]);
    decoder_ =
        chain({deconv(decoder / 0, width, first, leaky_five),
               deconv(decoder / 2, first, second, leaky_five), modulation(decoder / 2, second),
               deconv(decoder / 4, second, prior.narrowed(decoded[2]), kThree)});
  }

  Tensor code(const Job& job, LatentCoder& coder, const Tensor& latents, const Tensor& rate) const {
    const Tensor hyper = job.has_source() ? encoder_(latents, rate) : Tensor();
    return decoder_(coder.code(hyper, job.size.in_blocks(64), prior_), rate);
  }

 private:
  Layer encoder_;
  FactorizedPrior prior_;
  Layer decoder_;
};

class Dcvc final : public Network {
 public:
  Dcvc(const Scope& scope, int hidden, int latent, int motion)
      : embedding_(rate_embedding(scope)),
        flow_(scope / "opticFlow"),
        motion_encoder_(analysis(scope / "mvEncoder", 2, motion, motion, 3)),
        motion_hyperprior_(scope / "mvpriorEncoder", scope / "bitEstimator_z_mv",
                           scope / "mvpriorDecoder", motion, {kHidden, kLatent, 2 * kMotion}),
        motion_prior_(scope / "auto_regressive_mv", scope / "entropy_parameters_mv", motion),
        motion_decoder_(motion_synthesis(scope / "mvDecoder_part1")),
        motion_refinement_(motion_refinement(scope / "mvDecoder_part2")),
        features_(chain({conv(scope / "feature_extract" / 0, 3, hidden, kThree),
                         plain_block(scope / "feature_extract" / 1)})),
        context_(chain({plain_block(scope / "context_refine" / 0),
                        conv(scope / "context_refine" / 1, hidden, hidden, kThree)})),
        temporal_prior_(analysis(scope / "temporalPriorEncoder", hidden, hidden, latent, 5)),
        encoder_(analysis(scope / "contextualEncoder", hidden + 3, hidden, latent, 5, 2)),
        hyperprior_(scope / "priorEncoder", scope / "bitEstimator_z", scope / "priorDecoder",
                    latent, {kLatent, kLatent, kLatent}),
        prior_(scope / "auto_regressive", scope / "entropy_parameters", latent),
        decoder_(synthesis(scope / "contextualDecoder_part1")),
        reconstruction_(reconstruction(scope / "contextualDecoder_part2")) {}

  [[nodiscard]] int alignment() const override { return 64; }

  Coded predict(const Job& job, const References& references, LatentCoder& coder) const override {
    const Tensor rate = embedding_(job.log_lambda);
    const Tensor& reference = references.picture;
    Coded coded;

    Tensor estimate;
    Tensor motion_latents;
    if (job.has_source()) {
      estimate = flow_(job.source, reference);
      motion_latents = motion_encoder_(estimate, rate);
    }
    const Tensor motion_side = motion_hyperprior_.code(job, coder, motion_latents, rate);
    const Tensor rough = motion_decoder_(
        motion_prior_.code(coder, motion_latents, motion_side, job.step, rate), rate);
    coded.motion = motion_refinement_(join({rough, reference})) + rough;
    if (coder.training()) {
      coded.drafts = {warp(reference, estimate), warp(reference, coded.motion)};
    }

    const Tensor context = context_(warp(features_(reference), coded.motion));
    const Tensor latents =
        job.has_source() ? encoder_(join({job.source, context}), rate) : Tensor();
    const Tensor side =
        join({temporal_prior_(context, rate), hyperprior_.code(job, coder, latents, rate)});
    const Tensor decoded = prior_.code(coder, latents, side, job.step, rate);
    coded.latents = decoded / job.step;
    coded.references.picture = reconstruction_(join({decoder_(decoded, rate), context}), rate);
    return coded;
  }

 private:
  Layer embedding_;
  FlowNetwork flow_;
  Layer motion_encoder_;
  Hyperprior motion_hyperprior_;
  AutoregressivePrior motion_prior_;
  Layer motion_decoder_;
  Layer motion_refinement_;
  Layer features_;
  Layer context_;
  Layer temporal_prior_;
  Layer encoder_;
  Hyperprior hyperprior_;
  AutoregressivePrior prior_;
  Layer decoder_;
  Layer reconstruction_;
};

}  // namespace
}  // namespace dcvc

std::unique_ptr<Network> make_dcvc(const Scope& root) {
  return std::make_unique<dcvc::Dcvc>(root / "inter", root.narrowed(dcvc::kHidden),
                                      root.narrowed(dcvc::kLatent), root.narrowed(dcvc::kMotion));
}

}  // namespace sluice::paper
