// DVC's stages at a size that a processor trains in hours: refine the warped reference, and code
// the residual under a hyperprior.
#include "paper/slim/blocks.h"
#include "paper/slim/codec.h"

namespace sluice::paper {
namespace slim {
namespace {

class SlimDvc final : public SlimCodec {
 public:
  SlimDvc(const Scope& scope, const Scope& own)
      : SlimCodec(scope),
        motion_(scope / "motion"),
        correction_(
            chain({conv(scope / "compensation" / 0, Warped::kDescription, kWidth, kRectifiedThree),
                   modulation(scope / "compensation", kWidth),
                   conv(scope / "compensation" / "out", kWidth, kFolded, kThree)})),
        blocks_(own, kKnown),
        features_(conv(own / "features", kLatent, kKnown, kRectified)),
        hyper_encoder_(chain({conv(own / "hyper_encoder" / 0, kKnown, kKnown, kRectifiedHalving),
                              modulation(own / "hyper_encoder", kKnown),
                              conv(own / "hyper_encoder" / 1, kKnown, kSide, kHalving)})),
        side_(own / "side", kSide),
        hyper_decoder_(
            chain({subpixel(own / "hyper_decoder" / 0, kSide, kKnown, kRectifiedThree),
                   subpixel(own / "hyper_decoder" / 1, kKnown, kKnown / 2, kRectifiedThree)})) {}

 private:
  static constexpr int kWidth = 32;
  static constexpr int kKnown = 64;
  static constexpr int kSide = 24;

  Coded code_frame(const Job& job, LatentCoder& coder, const Inputs& inputs) const override {
    const Tensor& rate = inputs.rate;
    Coded coded;
    coded.motion = motion_.code(job, coder, inputs.flow, {}, rate);
    const Warped warped(inputs.reference, coded.motion, warp_bicubic);
    const Tensor prediction =
        warped.picture + correction_(warped.description, rate) / (4 * kDetailGain);
    Tensor values;
    Tensor features;
    Tensor side;
    if (job.has_source()) {
      values = blocks_.analyse(job, inputs.source - prediction);
      features = features_(sizes_of(values));
      side = hyper_encoder_(features, rate) * 4;
    }
    const Tensor known =
        blocks_.know(hyper_decoder_(side_.code(job, coder, side, {}, rate) / 2),
                     blocks_.analyse(job, prediction.detach() - 0.5), coded.motion, {}, rate);
    if (job.has_source()) {
      values = blocks_.thin(values, features, known);
    }
    coded.latents = code_laplace(coder, values, blocks_.log_scales(known));
    coded.references.picture =
        prediction + blocks_.synthesise(job, blocks_.restore(coded.latents, known));
    return coded;
  }

  MotionCoder motion_;
  // Corrects what warping blurs, or leaves of the last frame's errors.
  Layer correction_;
  BlockCoder blocks_;
  Layer features_;
  Layer hyper_encoder_;
  Side side_;
  Layer hyper_decoder_;
};

}  // namespace
}  // namespace slim

std::unique_ptr<Network> make_slim_dvc(const Scope& root) {
  return std::make_unique<slim::SlimDvc>(root / "inter", root / "inter" / "residual");
}

}  // namespace sluice::paper
