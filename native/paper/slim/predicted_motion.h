// How the slim DCVC codes a flow: as its difference from what the earlier flows predict.
#pragma once

#include <ATen/ops/ones_like.h>

#include "paper/slim/codec.h"

namespace sluice::paper::slim {

class PredictedMotion {
 public:
  // A history has the last frame's vectors, and then the running mean of those before.
  static constexpr int kHistory = 4;

  PredictedMotion(const Scope& scope, int memory)
      : coder_(scope),
        features_(
            chain({conv(scope / "temporal" / 0, 8 * kHistory + memory, kWidth, kRectifiedThree),
                   modulation(scope / "temporal", kWidth),
                   conv(scope / "temporal" / 1, kWidth, kWidth, kRectifiedThree)})),
        choice_(chain({conv(scope / "choice" / 0, 9, 32, kRectifiedThree),
                       modulation(scope / "choice", 32),
                       conv(scope / "choice" / "out", 32, 2, kThree)})),
        shares_(conv(scope / "shares" / "out", kWidth, 2)),
        side_scales_(conv(scope / "side_scales" / "out", kWidth, MotionCoder::kSide, kHalving)) {}

  // Returns the decoded vectors. `memory` is at a quarter of the picture's width.
  Tensor code(const Job& job, LatentCoder& coder, const Inputs& inputs, const Tensor& history,
              const Tensor& memory) const {
    const Tensor& rate = inputs.rate;
    const Tensor features = features_(
        join({at::pixel_unshuffle(join({history * 2, unevenness_of(history) * 4}).asinh(), 2),
              at::avg_pool2d(memory, 4)}),
        rate);
    const Tensor shares = spread(shares_(features).tanh() + 0.4, Size::of(history));
    Tensor predicted = (history.unflatten(1, {2, 2}) * shares.unsqueeze(2)).sum(1);
    Flow flow = inputs.flow;
    predicted = predicted * code_speed(job, coder, flow.vectors, predicted.detach());
    if (job.has_source()) {
      flow.vectors = choose(job, inputs, predicted.detach()) - predicted;
    }
    return predicted + coder_.code(job, coder, flow, {side_scales_(features), features}, rate);
  }

  static Tensor remember(const Tensor& history, const Tensor& vectors) {
    const std::vector<Tensor> earlier = history.chunk(2, 1);
    return join({vectors.detach(), earlier[1].lerp(earlier[0], 0.5)});
  }

 private:
  static constexpr int kWidth = MotionCoder::kWidth;

  // Blends the flow with the prediction and with no motion, by the error that each of them leaves.
  [[nodiscard]] Tensor choose(const Job& job, const Inputs& inputs, const Tensor& predicted) const {
    const Tensor& found = inputs.flow.vectors;
    const Tensor reference = inputs.reference.luma.detach();
    const auto error = [&](const Tensor& guess) {
      return (at::avg_pool2d((guess - inputs.luma).square(), 8) * (4000 / job.step.square()))
          .log1p();
    };
    const auto error_of = [&](const Tensor& vectors) {
      return error(warp_bicubic(reference, spread(vectors, job.size)));
    };
    const Tensor own = error_of(found);
    const Tensor evidence =
        join({own / 2, (error_of(predicted) - own) * 3, (error(reference) - own) * 3,
              (found - predicted).abs().log1p(), found.abs().log1p(), inputs.flow.texture / 4});
    const std::vector<Tensor> shares = logistic(choice_(evidence, inputs.rate) * 2 - 2).chunk(2, 1);
    return (found + (predicted - found) * shares[0]) * (1 - shares[1].square());
  }

  // Codes the factor, in thirds, that fits the prediction best. A repeated frame has 0.
  static Tensor code_speed(const Job& job, LatentCoder& coder, const Tensor& vectors,
                           const Tensor& predicted) {
    Tensor change;
    if (job.has_source()) {
      change = ((vectors - predicted) * predicted).mean({1, 2, 3}, true) /
               (predicted.square().mean({1, 2, 3}, true) + 0.02);
      change = change.clamp(-2, 2) * 3;
    }
    return coder.code(change, at::ones_like(job.step), SLUICE_PAPER_LAPLACE) / 3 + 1;
  }

  MotionCoder coder_;
  Layer features_;
  Layer choice_;
  Layer shares_;
  Layer side_scales_;
};

}  // namespace sluice::paper::slim
