// The steps by which the slim codecs code 8x8 blocks. Its networks see all values in quantiser
// steps.
#pragma once

#include <ATen/ops/avg_pool2d.h>

#include "paper/slim/folding.h"

namespace sluice::paper::slim {

inline Tensor sizes_of(const Tensor& values) { return values.detach().abs().log1p(); }

class BlockCoder {
 public:
  static constexpr int kWidth = 64;

  explicit BlockCoder(const Scope& scope)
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

  // Takes a folded picture.
  [[nodiscard]] Tensor analyse(const Job& job, const Tensor& folded) const {
    return analysis_(at::pixel_unshuffle(folded * gain(job), 2));
  }

  [[nodiscard]] Tensor synthesise(const Job& job, const Tensor& values) const {
    return at::pixel_shuffle(synthesis_(values), 2) / gain(job);
  }

  // What the encoder alone knows of the values.
  [[nodiscard]] Tensor features(const Tensor& values) const { return features_(sizes_of(values)); }

  // Codes the side information, and returns all that the decoder then knows of the latents.
  // `expected` is the analysis of the prediction.
  Tensor code_side(const Job& job, LatentCoder& coder, const Tensor& features,
                   const Tensor& expected, const Tensor& motion, const Tensor& rate) const {
    const Tensor side = job.has_source() ? hyper_encoder_(features, rate) * 4 : Tensor();
    const Tensor hyper = hyper_decoder_(side_.code(job, coder, side, rate) / 2);
    const Tensor vectors = motion.detach();
    const Tensor unevenness = vectors - at::avg_pool2d(vectors, 3, 1, 1, false, false);
    const Tensor texture = texture_(join({sizes_of(expected), sizes_of(unevenness * 8)}));
    return context_(join({hyper, texture}), rate);
  }

  [[nodiscard]] Tensor thin(const Tensor& values, const Tensor& features,
                            const Tensor& known) const {
    return shrink(values, shrinkage_(join({features, known})));
  }

  [[nodiscard]] Tensor log_scales(const Tensor& known) const { return scales_(known) - 0.5; }

  // Returns the values that decoded latents most likely stand for.
  [[nodiscard]] Tensor restore(const Tensor& latents, const Tensor& known) const {
    const Tensor centroids = latents + latents.detach().sign() * (offsets_(known) + 0.15);
    return centroids + decoder_(join({latents.clamp(-4, 4), known})) / 4;
  }

 private:
  // At a step of 1, the gain at which an orthonormal transform has the best loss.
  static Tensor gain(const Job& job) { return 15 / job.step; }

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

}  // namespace sluice::paper::slim
