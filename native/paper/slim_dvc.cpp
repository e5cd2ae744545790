// DVC's stages at a size that a processor trains in hours: refine the warped reference, and code
// the residual under a hyperprior.
#include "paper/slim/blocks.h"
#include "paper/slim/codec.h"

namespace sluice::paper {
namespace slim {
namespace {

class SlimDvc final : public SlimCodec {
 public:
  explicit SlimDvc(const Scope& scope)
      : SlimCodec(scope),
        correction_(
            chain({conv(scope / "compensation" / 0, Warped::kDescription, kWidth, kRectifiedThree),
                   modulation(scope / "compensation", kWidth),
                   conv(scope / "compensation" / "out", kWidth, kFolded, kThree)})),
        blocks_(scope / "residual") {}

 private:
  static constexpr int kWidth = 32;

  Tensor code_picture(const Job& job, LatentCoder& coder, const Tensor& source,
                      const Warped& warped, const Tensor& rate, Coded& coded) const override {
    const Tensor prediction =
        warped.picture + correction_(warped.description, rate) / (4 * kDetailGain);
    Tensor values;
    Tensor features;
    if (job.has_source()) {
      values = blocks_.analyse(job, source - prediction);
      features = blocks_.features(values);
    }
    const Tensor known = blocks_.code_side(
        job, coder, features, blocks_.analyse(job, prediction.detach() - 0.5), coded.motion, rate);
    if (job.has_source()) {
      values = blocks_.thin(values, features, known);
    }
    coded.latents = code_laplace(coder, values, blocks_.log_scales(known));
    return prediction + blocks_.synthesise(job, blocks_.restore(coded.latents, known));
  }

  // Corrects what warping blurs, or leaves of the last frame's errors.
  Layer correction_;
  BlockCoder blocks_;
};

}  // namespace
}  // namespace slim

std::unique_ptr<Network> make_slim_dvc(const Scope& root) {
  return std::make_unique<slim::SlimDvc>(root / "inter");
}

}  // namespace sluice::paper
