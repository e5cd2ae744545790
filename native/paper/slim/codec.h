// What the slim DVC and the slim DCVC do alike: fold the frame, and find its flow. The
// planes stay at 4:2:0, and each autoencoder has a linear path, so that it works before it has
// learned anything.
#pragma once

#include "paper/slim/motion.h"

namespace sluice::paper::slim {

// What a frame is coded from.
struct Inputs {
  // The first three are undefined when decoding. The source is folded, and its luma is not.
  Tensor source;
  Tensor luma;
  Flow flow;
  Planes reference;
  std::vector<Tensor> maps;
  Tensor rate;
};

class SlimCodec : public Network {
 public:
  explicit SlimCodec(const Scope& scope) : embedding_(rate_embedding(scope)) {}

  [[nodiscard]] int alignment() const override { return 32; }
  [[nodiscard]] bool is_sparse() const override { return true; }

  [[nodiscard]] Tensor distortion(const Tensor& picture, const Tensor& source) const override {
    const Tensor errors = (picture - source).square().mean({2, 3});
    return errors.select(1, 0) + errors.narrow(1, 1, 2).sum(1) * kChromaWeight;
  }

  Coded predict(const Job& job, const References& references, LatentCoder& coder) const final {
    Inputs inputs;
    inputs.reference = planes_of(references.picture);
    inputs.maps = references.maps;
    inputs.rate = embedding_(job.log_lambda);
    if (job.has_source()) {
      const Planes planes = planes_of(job.source);
      inputs.luma = planes.luma;
      inputs.flow = estimate_flow(planes.luma, inputs.reference.luma);
      inputs.source = fold(planes);
    }
    Coded coded = code_frame(job, coder, inputs);
    coded.references.picture = picture_of(coded.references.picture);
    return coded;
  }

 private:
  // Leaves the decoded picture folded.
  virtual Coded code_frame(const Job& job, LatentCoder& coder, const Inputs& inputs) const = 0;

  Layer embedding_;
};

}  // namespace sluice::paper::slim
