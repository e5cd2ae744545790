// DVC (Lu et al., 2019): code the flow, warp and refine the reference, code the residual.
#include <ATen/TensorOperators.h>

#include "paper/network.h"

namespace sluice::paper {
namespace dvc {
namespace {

constexpr int kHidden = 64;
constexpr int kLatent = 96;
constexpr int kMotion = 128;
constexpr Conv kFiveByTwo{.kernel = 5, .stride = 2};

Layer motion_encoder(const Scope& scope) {
  const int width = scope.narrowed(kMotion);
  std::vector<Layer> layers;
  for (int i = 1; i <= 8; ++i) {
    const Scope own = scope / numbered("conv", i);
    const bool shrinks = i % 2 == 1;
    layers.push_back(conv(own, i == 1 ? 2 : width, width,
                          {.kernel = 3, .stride = shrinks ? 2 : 1, .slope = i < 8 ? 0.1 : 1}));
    if (!shrinks) {
      layers.push_back(modulation(own, width));
    }
  }
  return chain(std::move(layers));
}

Layer motion_decoder(const Scope& scope) {
  const int width = scope.narrowed(kMotion);
  std::vector<Layer> layers;
  for (int i = 1; i < 8; i += 2) {
    const Scope own = scope / numbered("deconv", i);
    const bool last = i == 7;
    layers.push_back(modulation(own, width));
    layers.push_back(deconv(own, width, width, {.kernel = 3, .stride = 2, .slope = 0.1}));
    layers.push_back(conv(scope / numbered("deconv", i + 1), width, last ? 2 : width,
                          {.kernel = 3, .slope = last ? 1 : 0.1}));
  }
  return chain(std::move(layers));
}

// A small U-net over the warped and the plain reference, which gives a correction to the first.
Layer compensation(const Scope& scope) {
  const int width = scope.narrowed(kHidden);
  const auto block = [&](int i) {
    return preactivated_block(scope / numbered("conv", i), width, width, 0);
  };
  const auto at_half_size = [](const Layer& inner) {
    return residual(Layer([inner](const Tensor& x, const Tensor& rate) {
      return twice_the_size(inner(half_the_size(x), rate), true);
    }));
  };
  const Layer middle = chain({block(1), modulation(scope / "conv1", width),
                              at_half_size(chain({block(2), block(3)})), block(4)});
  return chain({conv(scope / "feature_ext", 6, width, {.kernel = 3, .slope = 0}), block(0),
                at_half_size(middle), block(5), conv(scope / "conv6", width, 3, {.kernel = 3})});
}

Layer residual_encoder(const Scope& scope) {
  const int width = scope.narrowed(kHidden);
  std::vector<Layer> layers;
  for (int i = 1; i <= 3; ++i) {
    layers.push_back(conv(scope / numbered("conv", i), i == 1 ? 3 : width, width, kFiveByTwo));
    layers.push_back(gdn(scope / numbered("gdn", i), width));
    layers.push_back(modulation(scope / numbered("gdn", i), width));
  }
  layers.push_back(conv(scope / "conv4", width, scope.narrowed(kLatent), kFiveByTwo));
  return chain(std::move(layers));
}

Layer residual_decoder(const Scope& scope) {
  const int width = scope.narrowed(kHidden);
  std::vector<Layer> layers;
  for (int i = 1; i <= 3; ++i) {
    layers.push_back(deconv(scope / numbered("deconv", i), i == 1 ? scope.narrowed(kLatent) : width,
                            width, kFiveByTwo));
    layers.push_back(inverse_gdn(scope / numbered("igdn", i), width));
    layers.push_back(modulation(scope / numbered("igdn", i), width));
  }
  layers.push_back(deconv(scope / "deconv4", width, 3, kFiveByTwo));
  return chain(std::move(layers));
}

Layer hyper_encoder(const Scope& scope) {
  const int width = scope.narrowed(kHidden);
  return chain({conv(scope / "conv1", scope.narrowed(kLatent), width, {.kernel = 3, .slope = 0}),
                conv(scope / "conv2", width, width, {.kernel = 5, .stride = 2, .slope = 0}),
                modulation(scope / "conv2", width),
                conv(scope / "conv3", width, width, kFiveByTwo)});
}

Layer hyper_decoder(const Scope& scope) {
  const int width = scope.narrowed(kHidden);
  const Conv grow{.kernel = 5, .stride = 2, .slope = 0};
  return chain({deconv(scope / "deconv1", width, width, grow),
                deconv(scope / "deconv2", width, width, grow), modulation(scope / "deconv2", width),
                deconv(scope / "deconv3", width, scope.narrowed(kLatent), {.kernel = 3})});
}

class Dvc final : public Network {
 public:
  explicit Dvc(const Scope& scope)
      : embedding_(rate_embedding(scope)),
        flow_(scope / "opticFlow"),
        motion_encoder_(motion_encoder(scope / "mvEncoder")),
        motion_prior_(scope / "bitEstimator_mv", scope.narrowed(kMotion)),
        motion_decoder_(motion_decoder(scope / "mvDecoder")),
        compensation_(compensation(scope / "warpnet")),
        encoder_(residual_encoder(scope / "resEncoder")),
        hyper_encoder_(hyper_encoder(scope / "respriorEncoder")),
        hyper_prior_(scope / "bitEstimator_z", scope.narrowed(kHidden)),
        hyper_decoder_(hyper_decoder(scope / "respriorDecoder")),
        decoder_(residual_decoder(scope / "resDecoder")) {}

  [[nodiscard]] int alignment() const override { return 64; }

  Coded predict(const Job& job, const References& references, LatentCoder& coder) const override {
    const Tensor rate = embedding_(job.log_lambda);
    const Tensor& reference = references.picture;
    Coded coded;

    Tensor motion_latents;
    if (job.has_source()) {
      const Tensor estimate = flow_(job.source, reference);
      motion_latents = motion_encoder_(estimate, rate);
      if (coder.training()) {
        coded.drafts.push_back(warp(reference, estimate));
      }
    }
    coded.motion = motion_decoder_(
        coder.code(motion_latents, job.size.in_blocks(16), motion_prior_, job.step), rate);
    const Tensor warped = warp(reference, coded.motion);
    const Tensor prediction = compensation_(join({warped, reference}), rate) + warped;
    coded.drafts.insert(coded.drafts.end(), {warped, prediction});

    Tensor in_steps;
    Tensor hyper;
    if (job.has_source()) {
      const Tensor latents = encoder_(job.source - prediction, rate);
      hyper = hyper_encoder_(latents.abs(), rate);
      in_steps = latents / job.step;
    }
    const Tensor log_scales =
        hyper_decoder_(coder.code(hyper, job.size.in_blocks(64), hyper_prior_), rate);
    coded.latents = coder.code(in_steps, log_scales.exp() / job.step, SLUICE_PAPER_LAPLACE);
    coded.references.picture = prediction + decoder_(coded.latents * job.step, rate);
    return coded;
  }

 private:
  Layer embedding_;
  FlowNetwork flow_;
  Layer motion_encoder_;
  FactorizedPrior motion_prior_;
  Layer motion_decoder_;
  Layer compensation_;
  Layer encoder_;
  Layer hyper_encoder_;
  FactorizedPrior hyper_prior_;
  Layer hyper_decoder_;
  Layer decoder_;
};

}  // namespace
}  // namespace dvc

std::unique_ptr<Network> make_dvc(const Scope& root) {
  return std::make_unique<dvc::Dvc>(root / "inter");
}

}  // namespace sluice::paper
