// How the slim codecs code a flow, and warp their reference by it.
#pragma once

#include <ATen/ops/avg_pool2d.h>
#include <ATen/ops/full_like.h>

#include "paper/lucas_kanade.h"
#include "paper/slim/folding.h"

namespace sluice::paper::slim {

// Codes the flow as its mean, then a vector and side information for each 32x32, then the rest.
class MotionCoder {
 public:
  static constexpr int kWidth = 48;
  static constexpr int kSide = 10;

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
  Tensor code(const Job& job, LatentCoder& coder, const Flow& flow, const TemporalPrior& prior,
              const Tensor& rate) const {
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
    side = side_.code(job, coder, side, prior, rate);
    const Tensor coarse = spread(side.narrow(1, 0, 2), job.size.in_blocks(8)) / coarse_gain + mean;
    const Tensor context = prior.added_to(side_decoder_(side.asinh(), rate));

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
  Layer coarse_encoder_;
  Side side_;
  Layer side_decoder_;
  Layer analysis_;
  Layer encoder_;
  Layer scales_;
  Layer synthesis_;
  Layer decoder_;
};

// A network sees a folded picture's detail so many times larger.
inline constexpr double kDetailGain = 16;

// Returns a folded picture less the mean of each plane in each square.
inline Tensor details_of(const Tensor& folded) {
  const Tensor means = folded.unflatten(1, {kFolded / 4, 4}).mean(2);
  const Tensor luma_mean = means.narrow(1, 0, 4).mean(1, true);
  return join({folded.narrow(1, 0, 16) - luma_mean, folded.narrow(1, 16, 4) - means.narrow(1, 4, 1),
               folded.narrow(1, 20, 4) - means.narrow(1, 5, 1)});
}

// The reference, warped and folded.
struct Warped {
  static constexpr int kDescription = kFolded + 2;

  Warped(const Planes& reference, const Tensor& vectors,
         Tensor (*warp_luma)(const Tensor&, const Tensor&))
      : picture(fold(
            {warp_luma(reference.luma, spread(vectors, Size::of(reference.luma))),
             warp_bicubic(reference.chroma, spread(vectors / 2, Size::of(reference.chroma)))})),
        description(
            join({details_of(picture.detach()) * kDetailGain,
                  (spread(vectors.detach(), Size::of(picture)) * (2 * std::numbers::pi)).cos()})) {}

  Tensor picture;
  // Its detail, and how far the flow is from whole samples, which is what blurs it.
  Tensor description;
};

}  // namespace sluice::paper::slim
