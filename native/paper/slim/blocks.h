// The steps by which the slim codecs code 8x8 blocks. Its networks see all values in quantiser
// steps.
#pragma once

#include "paper/slim/folding.h"

namespace sluice::paper::slim {

inline Tensor sizes_of(const Tensor& values) { return values.detach().abs().log1p(); }

class BlockCoder {
 public:
  BlockCoder(const Scope& scope, int width)
      : analysis_(conv(scope / "analysis", kLatent, kLatent)),
        texture_(conv(scope / "texture", kLatent + 2, width / 2, kRectified)),
        context_(chain({conv(scope / "context", width, width, kRectifiedThree),
                        modulation(scope / "context", width)})),
        scales_(conv(scope / "scales" / "out", width, kLatent)),
        shrinkage_(conv(scope / "shrinkage" / "out", 2 * width, kLatent)),
        offsets_(conv(scope / "offsets" / "out", width, kLatent)),
        decoder_(chain({conv(scope / "decoder" / 0, kLatent + width, width, kRectified),
                        conv(scope / "decoder" / "out", width, kLatent, kThree)})),
        synthesis_(conv(scope / "synthesis", kLatent, kLatent)) {}

  // Takes a folded picture.
  [[nodiscard]] Tensor analyse(const Job& job, const Tensor& folded) const {
    return analysis_(at::pixel_unshuffle(folded * gain(job), 2));
  }

  [[nodiscard]] Tensor synthesise(const Job& job, const Tensor& values) const {
    return at::pixel_shuffle(synthesis_(values), 2) / gain(job);
  }

  // Returns all that the decoder knows of the latents. `side` is made from the side information,
  // and has half the width. `expected` is the analysis of the prediction.
  [[nodiscard]] Tensor know(const Tensor& side, const Tensor& expected, const Tensor& motion,
                            const TemporalPrior& prior, const Tensor& rate) const {
    const Tensor unevenness = unevenness_of(motion.detach());
    const Tensor texture = texture_(join({sizes_of(expected), sizes_of(unevenness * 8)}));
    return context_(prior.added_to(join({side, texture})), rate);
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

  Layer analysis_;
  Layer texture_;
  Layer context_;
  Layer scales_;
  Layer shrinkage_;
  Layer offsets_;
  Layer decoder_;
  Layer synthesis_;
};

}  // namespace sluice::paper::slim
