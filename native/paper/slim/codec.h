// What the slim DVC and the slim DCVC do alike: find a flow, code it, and warp the reference. The
// planes stay at 4:2:0, and each autoencoder has a linear path, so that it works before it has
// learned anything.
#pragma once

#include "paper/slim/motion.h"

namespace sluice::paper::slim {

class SlimCodec : public Network {
 public:
  explicit SlimCodec(const Scope& scope)
      : embedding_(rate_embedding(scope)), motion_(scope / "motion") {}

  [[nodiscard]] int alignment() const override { return 32; }
  [[nodiscard]] bool is_sparse() const override { return true; }

  [[nodiscard]] Tensor distortion(const Tensor& picture, const Tensor& source) const override {
    const Tensor errors = (picture - source).square().mean({2, 3});
    return errors.select(1, 0) + errors.narrow(1, 1, 2).sum(1) * kChromaWeight;
  }

  Coded predict(const Job& job, const References& references, LatentCoder& coder) const final {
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
    coded.references.picture =
        picture_of(code_picture(job, coder, source, Warped(reference, coded.motion), rate, coded));
    return coded;
  }

 private:
  // Takes the source folded, and returns the decoded picture likewise. It sets `coded.latents`.
  virtual Tensor code_picture(const Job& job, LatentCoder& coder, const Tensor& source,
                              const Warped& warped, const Tensor& rate, Coded& coded) const = 0;

  Layer embedding_;
  MotionCoder motion_;
};

}  // namespace sluice::paper::slim
