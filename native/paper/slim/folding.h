// What the slim codecs' stages share: pictures folded so that no layer runs at full size, and
// sparse latents.
#pragma once

#include <ATen/TensorOperators.h>
#include <ATen/ops/avg_pool2d.h>
#include <ATen/ops/cat.h>
#include <ATen/ops/pixel_shuffle.h>
#include <ATen/ops/pixel_unshuffle.h>
#include <ATen/ops/upsample_nearest2d.h>
#include <ATen/ops/zeros.h>

#include <numbers>

#include "paper/network.h"

namespace sluice::paper::slim {

inline constexpr int kFolded = 24;  // the samples of 4x4 luma and its chroma
inline constexpr int kLatent = 4 * kFolded;
inline constexpr Conv kRectified{.slope = 0.1};
inline constexpr Conv kThree{.kernel = 3};
inline constexpr Conv kRectifiedThree{.kernel = 3, .slope = 0.1};
inline constexpr Conv kHalving{.kernel = 3, .stride = 2};
inline constexpr Conv kRectifiedHalving{.kernel = 3, .stride = 2, .slope = 0.1};

// A chroma sample stands for four, at half of luma's weight.
inline constexpr double kChromaWeight = 0.5;
inline constexpr double kChromaGain = std::numbers::sqrt2;

inline Planes planes_of(const Tensor& picture) {
  return {picture.narrow(1, 0, 1), half_the_size(picture.narrow(1, 1, 2))};
}

inline Tensor fold(const Planes& planes) {
  return join(
      {at::pixel_unshuffle(planes.luma, 4), at::pixel_unshuffle(planes.chroma, 2) * kChromaGain});
}

inline Tensor picture_of(const Tensor& folded) {
  const Tensor luma = at::pixel_shuffle(folded.narrow(1, 0, 16).contiguous(), 4);
  const Tensor chroma = at::pixel_shuffle(folded.narrow(1, 16, 8).contiguous() / kChromaGain, 2);
  return at::cat({luma, at::upsample_nearest2d(chroma, {luma.size(2), luma.size(3)})}, 1);
}

// Returns how far each vector is from the mean of those around it.
inline Tensor unevenness_of(const Tensor& vectors) {
  return vectors - at::avg_pool2d(vectors, 3, 1, 1, false, false);
}

// Moves values toward zero by up to one step. It is how an encoder learns what is not worth coding.
inline Tensor shrink(const Tensor& values, const Tensor& logits) {
  return values.sign() * (values.abs() - logistic(logits - 1)).clamp_min(0);
}

inline Tensor scales_of(const Tensor& log_scales) { return (log_scales - 1).clamp_max(4).exp(); }

inline Tensor code_laplace(LatentCoder& coder, const Tensor& values, const Tensor& log_scales) {
  return coder.code(values, scales_of(log_scales), SLUICE_PAPER_LAPLACE);
}

// What earlier frames say of an autoencoder's latents. The slim DVC leaves both undefined.
struct TemporalPrior {
  Tensor side_log_scales;
  Tensor features;

  [[nodiscard]] Tensor added_to(const Tensor& others) const {
    return features.defined() ? others + features : others;
  }
};

// Side information, whose scales depend on lambda and on a temporal prior.
class Side {
 public:
  Side(const Scope& scope, int channels)
      : channels_(channels), scales_(modulation(scope, channels)) {}

  Tensor code(const Job& job, LatentCoder& coder, const Tensor& values, const TemporalPrior& prior,
              const Tensor& rate) const {
    const Size size = job.size.in_blocks(32);
    const Tensor log_scales =
        prior.side_log_scales.defined()
            ? prior.side_log_scales
            : at::zeros({job.step.size(0), channels_, size.height, size.width}, job.step.options());
    return code_laplace(coder, values, scales_(log_scales, rate));
  }

 private:
  int channels_;
  Layer scales_;
};

}  // namespace sluice::paper::slim
