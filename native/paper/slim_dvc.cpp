// DVC's stages at a size that a processor trains in hours: code the flow, warp and refine the
// reference, code the residual under a hyperprior. No layer runs at full size, the planes stay at
// 4:2:0, and each autoencoder has a linear path, so that it works before it has learned anything.
#include <ATen/TensorOperators.h>
#include <ATen/ops/avg_pool2d.h>
#include <ATen/ops/cat.h>
#include <ATen/ops/full_like.h>
#include <ATen/ops/pixel_shuffle.h>
#include <ATen/ops/pixel_unshuffle.h>
#include <ATen/ops/upsample_nearest2d.h>
#include <ATen/ops/zeros.h>

#include <numbers>

#include "paper/lucas_kanade.h"
#include "paper/network.h"

namespace sluice::paper {
namespace slim {
namespace {

constexpr int kFolded = 24;  // the samples of 4x4 luma and its chroma
constexpr int kLatent = 4 * kFolded;
constexpr Conv kRectified{.slope = 0.1};
constexpr Conv kThree{.kernel = 3};
constexpr Conv kRectifiedThree{.kernel = 3, .slope = 0.1};
constexpr Conv kHalving{.kernel = 3, .stride = 2};
constexpr Conv kRectifiedHalving{.kernel = 3, .stride = 2, .slope = 0.1};

// A chroma sample stands for four, at half of luma's weight.
constexpr double kChromaWeight = 0.5;
constexpr double kChromaGain = std::numbers::sqrt2;

Planes planes_of(const Tensor& picture) {
  return {picture.narrow(1, 0, 1), half_the_size(picture.narrow(1, 1, 2))};
}

Tensor fold(const Planes& planes) {
  return join(
      {at::pixel_unshuffle(planes.luma, 4), at::pixel_unshuffle(planes.chroma, 2) * kChromaGain});
}

Tensor picture_of(const Tensor& folded) {
  const Tensor luma = at::pixel_shuffle(folded.narrow(1, 0, 16).contiguous(), 4);
  const Tensor chroma = at::pixel_shuffle(folded.narrow(1, 16, 8).contiguous() / kChromaGain, 2);
  return at::cat({luma, at::upsample_nearest2d(chroma, {luma.size(2), luma.size(3)})}, 1);
}

// Moves values toward zero by up to one step. It is how an encoder learns what is not worth coding.
Tensor shrink(const Tensor& values, const Tensor& logits) {
  return values.sign() * (values.abs() - logistic(logits - 1)).clamp_min(0);
}

Tensor code_laplace(LatentCoder& coder, const Tensor& values, const Tensor& log_scales) {
  return coder.code(values, (log_scales - 1).clamp_max(4).exp(), SLUICE_PAPER_LAPLACE);
}

// Side information, whose scales depend on lambda alone.
class Side {
 public:
  Side(const Scope& scope, int channels)
      : channels_(channels), scales_(modulation(scope, channels)) {}

  Tensor code(const Job& job, LatentCoder& coder, const Tensor& values, const Tensor& rate) const {
    const Size size = job.size.in_blocks(32);
    const Tensor zeros =
        at::zeros({job.step.size(0), channels_, size.height, size.width}, job.step.options());
    return code_laplace(coder, values, scales_(zeros, rate));
  }

 private:
  int channels_;
  Layer scales_;
};

// Codes the flow as its mean, then a vector and side information for each 32x32, then the rest.
class MotionCoder {
 public:
  explicit MotionCoder(const Scope& scope)
      : coarse_encoder_(chain({conv(scope / "coarse_encoder" / 0, 4, kWidth, kRectifiedHalving),
                               modulation(scope / "coarse_encoder", kWidth),
                               conv(scope / "coarse_encoder" / 1, kWidth, kWidth, kRectifiedThree),
                               conv(scope / "coarse_encoder" / "out", kWidth, kSide, kHalving)})),
        side_(scope / "side", kSide),
        side_decoder_(chain({subpixel(scope / "side_decoder", kSide, kWidth, kRectifiedThree),
                             modulation(scope / "side_decoder", kWidth)})),
        analysis_(conv(scope / "analysis", 8, 8)),
        encoder_(chain({conv(scope / "encoder" / 0, 16 + kWidth, kWidth, kRectifiedThree),
                        conv(scope / "encoder" / "out", kWidth, 16, kThree)})),
        scales_(conv(scope / "scales" / "out", kWidth, 8, kThree)),
        synthesis_(conv(scope / "synthesis", 8, 8)),
        decoder_(chain({conv(scope / "decoder" / 0, 8 + kWidth, kWidth, kRectifiedThree),
                        conv(scope / "decoder" / "out", kWidth, 8, kThree)})) {}

  // Returns the decoded vectors.
  Tensor code(const Job& job, LatentCoder& coder, const Flow& flow, const Tensor& rate) const {
    // Latents for each sample of motion. Fine motion is worth less at a coarse step.
    constexpr double kMeanGain = 16;
    const Tensor coarse_gain = job.step.rsqrt() * 3;
    const Tensor fine_gain = job.step.rsqrt() * 1.2;

    const Tensor mean_scales = at::full_like(job.step, kMeanGain).repeat({1, 2, 1, 1});
    const Tensor mean =
        coder.code(job.has_source() ? flow.vectors.mean({2, 3}, true) * kMeanGain : Tensor(),
                   mean_scales, SLUICE_PAPER_LAPLACE) /
        kMeanGain;
    Tensor side;
    if (job.has_source()) {
      const Tensor rest = (flow.vectors - mean) * coarse_gain;
      const Tensor learned = coarse_encoder_(join({rest.asinh(), flow.texture / 4}), rate);
      side = join(
          {learned.narrow(1, 0, 2) + at::avg_pool2d(rest, 4), learned.narrow(1, 2, kSide - 2) * 4});
    }
    side = side_.code(job, coder, side, rate);
    const Tensor coarse = spread(side.narrow(1, 0, 2), job.size.in_blocks(8)) / coarse_gain + mean;
    const Tensor context = side_decoder_(side.asinh(), rate);

    Tensor latents;
    if (job.has_source()) {
      const Tensor linear = analysis_(at::pixel_unshuffle((flow.vectors - coarse) * fine_gain, 2));
      const std::vector<Tensor> change_and_shrinkage =
          encoder_(join({linear.asinh(), at::pixel_unshuffle(flow.texture / 4, 2), context}))
              .chunk(2, 1);
      latents = shrink(linear + change_and_shrinkage[0], change_and_shrinkage[1]);
    }
    latents = code_laplace(coder, latents, scales_(context));
    const Tensor fine = synthesis_(latents) + decoder_(join({latents.asinh(), context}));
    return coarse + at::pixel_shuffle(fine, 2) / fine_gain;
  }

 private:
  static constexpr int kWidth = 48;
  static constexpr int kSide = 10;

  Layer coarse_encoder_;
  Side side_;
  Layer side_decoder_;
  Layer analysis_;
  Layer encoder_;
  Layer scales_;
  Layer synthesis_;
  Layer decoder_;
};

// Warps the reference, and corrects what that blurs or leaves of the last frame's errors.
class Compensation {
 public:
  explicit Compensation(const Scope& scope)
      : correction_(
            chain({conv(scope / 0, kFolded + 2, kWidth, kRectifiedThree), modulation(scope, kWidth),
                   conv(scope / "out", kWidth, kFolded, kThree)})) {}

  // Returns the prediction, folded.
  Tensor operator()(const Planes& reference, const Tensor& vectors, const Tensor& rate) const {
    constexpr double kDetailGain = 16;
    const Tensor warped =
        fold({warp_bicubic(reference.luma, spread(vectors, Size::of(reference.luma))),
              warp_bicubic(reference.chroma, spread(vectors / 2, Size::of(reference.chroma)))});
    const Tensor plain = warped.detach();
    const Tensor means = plain.unflatten(1, {kFolded / 4, 4}).mean(2);
    const Tensor luma_mean = means.narrow(1, 0, 4).mean(1, true);
    const Tensor details =
        join({plain.narrow(1, 0, 16) - luma_mean, plain.narrow(1, 16, 4) - means.narrow(1, 4, 1),
              plain.narrow(1, 20, 4) - means.narrow(1, 5, 1)});
    const Tensor phases =
        (spread(vectors.detach(), Size::of(warped)) * (2 * std::numbers::pi)).cos();
    return warped + correction_(join({details * kDetailGain, phases}), rate) / (4 * kDetailGain);
  }

 private:
  static constexpr int kWidth = 32;

  Layer correction_;
};

// Codes 8x8 blocks of the residual. Its networks see all values in quantiser steps.
class ResidualCoder {
 public:
  explicit ResidualCoder(const Scope& scope)
      : analysis_(conv(scope / "analysis", kLatent, kLatent)),
        features_(conv(scope / "features", kLatent, kWidth, kRectified)),
        hyper_encoder_(chain({conv(scope / "hyper_encoder" / 0, kWidth, kWidth, kRectifiedHalving),
                              modulation(scope / "hyper_encoder", kWidth),
                              conv(scope / "hyper_encoder" / 1, kWidth, kSide, kHalving)})),
        side_(scope / "side", kSide),
        hyper_decoder_(
            chain({subpixel(scope / "hyper_decoder" / 0, kSide, kWidth, kRectifiedThree),
                   subpixel(scope / "hyper_decoder" / 1, kWidth, kWidth / 2, kRectifiedThree)})),
        texture_(conv(scope / "texture", kLatent + 2, kWidth / 2, kRectified)),
        context_(chain({conv(scope / "context", kWidth, kWidth, kRectifiedThree),
                        modulation(scope / "context", kWidth)})),
        scales_(conv(scope / "scales" / "out", kWidth, kLatent)),
        shrinkage_(conv(scope / "shrinkage" / "out", 2 * kWidth, kLatent)),
        offsets_(conv(scope / "offsets" / "out", kWidth, kLatent)),
        decoder_(chain({conv(scope / "decoder" / 0, kLatent + kWidth, kWidth, kRectified),
                        conv(scope / "decoder" / "out", kWidth, kLatent, kThree)})),
        synthesis_(conv(scope / "synthesis", kLatent, kLatent)) {}

  // Takes folded pictures, and returns the decoded residual likewise.
  Tensor code(const Job& job, LatentCoder& coder, const Tensor& source, const Tensor& prediction,
              const Tensor& rate, Coded& coded) const {
    // At a step of 1, the gain at which an orthonormal transform has the best loss.
    const Tensor gain = 15 / job.step;
    const auto spectrum = [&](const Tensor& folded) {
      return analysis_(at::pixel_unshuffle(folded * gain, 2));
    };
    const auto sizes = [](const Tensor& values) { return values.detach().abs().log1p(); };

    Tensor values;
    Tensor features;
    Tensor side;
    if (job.has_source()) {
      values = spectrum(source - prediction);
      features = features_(sizes(values));
      side = hyper_encoder_(features, rate) * 4;
    }
    const Tensor hyper = hyper_decoder_(side_.code(job, coder, side, rate) / 2);
    const Tensor vectors = coded.motion.detach();
    const Tensor unevenness = vectors - at::avg_pool2d(vectors, 3, 1, 1, false, false);
    const Tensor texture =
        texture_(join({sizes(spectrum(prediction.detach() - 0.5)), sizes(unevenness * 8)}));
    const Tensor context = context_(join({hyper, texture}), rate);

    if (job.has_source()) {
      values = shrink(values, shrinkage_(join({features, context})));
    }
    coded.latents = code_laplace(coder, values, scales_(context) - 0.5);
    const Tensor centroids =
        coded.latents + coded.latents.detach().sign() * (offsets_(context) + 0.15);
    const Tensor corrected = centroids + decoder_(join({coded.latents.clamp(-4, 4), context})) / 4;
    return at::pixel_shuffle(synthesis_(corrected), 2) / gain;
  }

 private:
  static constexpr int kWidth = 64;
  static constexpr int kSide = 24;

  Layer analysis_;
  Layer features_;
  Layer hyper_encoder_;
  Side side_;
  Layer hyper_decoder_;
  Layer texture_;
  Layer context_;
  Layer scales_;
  Layer shrinkage_;
  Layer offsets_;
  Layer decoder_;
  Layer synthesis_;
};

class SlimDvc final : public Network {
 public:
  explicit SlimDvc(const Scope& scope)
      : embedding_(rate_embedding(scope)),
        motion_(scope / "motion"),
        compensation_(scope / "compensation"),
        residual_(scope / "residual") {}

  [[nodiscard]] int alignment() const override { return 32; }
  [[nodiscard]] bool is_sparse() const override { return true; }

  [[nodiscard]] Tensor distortion(const Tensor& picture, const Tensor& source) const override {
    const Tensor errors = (picture - source).square().mean({2, 3});
    return errors.select(1, 0) + errors.narrow(1, 1, 2).sum(1) * kChromaWeight;
  }

  Coded predict(const Job& job, const References& references, LatentCoder& coder) const override {
    const Tensor rate = embedding_(job.log_lambda);
    const Planes reference = planes_of(references.picture);
    Flow flow;
    Tensor source;
    if (job.has_source()) {
      const Planes planes = planes_of(job.source);
      flow = estimate_flow(planes.luma, reference.luma);
      source = fold(planes);
    }
    Coded coded;
    coded.motion = motion_.code(job, coder, flow, rate);
    const Tensor prediction = compensation_(reference, coded.motion, rate);
    coded.references.picture =
        picture_of(prediction + residual_.code(job, coder, source, prediction, rate, coded));
    return coded;
  }

 private:
  Layer embedding_;
  MotionCoder motion_;
  Compensation compensation_;
  ResidualCoder residual_;
};

}  // namespace
}  // namespace slim

std::unique_ptr<Network> make_slim_dvc(const Scope& root) {
  return std::make_unique<slim::SlimDvc>(root / "inter");
}

}  // namespace sluice::paper
