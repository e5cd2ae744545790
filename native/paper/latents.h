// Quantised latents, their distributions, and the passes in which Java codes them.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "paper/layers.h"
#include "paper/pictures.h"
#include "shim/device.h"
#include "sluice.h"

namespace sluice::paper {

// Returns a table's row, or a blend of two if the index is not whole.
Tensor table_row(const Tensor& table, double index);

// A learned distribution for each channel (Ballé et al., 2018, with one unit a stage).
class FactorizedPrior {
 public:
  // With more than one row, it is a table of priors from which `row` picks.
  FactorizedPrior(const Scope& scope, int channels, int rows = 1);

  [[nodiscard]] FactorizedPrior row(double index) const;
  [[nodiscard]] Tensor cumulative(const Tensor& x) const;
  [[nodiscard]] int64_t channels() const { return slopes_.front().size(1); }
  [[nodiscard]] at::Device device() const { return slopes_.front().device(); }

 private:
  std::vector<Tensor> slopes_;
  std::vector<Tensor> offsets_;
  std::vector<Tensor> bends_;
};

// Turns latents into whole numbers. A network is written once against it, so that the encoder and
// the decoder cannot compute a distribution differently: when decoding, `values` are undefined and
// the numbers come from the stream.
class LatentCoder {
 public:
  enum class Mode : uint8_t { kEncode, kDecode, kTrain };

  LatentCoder(Mode mode, sluice_paper_pass pass, at::ScalarType precision)
      : mode_(mode), pass_(pass), precision_(precision) {}

  // Trains with noise from a generator of its own, so that a run repeats. With none, it trains on
  // the rate of the rounded values, and takes only Laplace distributions.
  explicit LatentCoder(std::optional<at::Generator> noise)
      : mode_(Mode::kTrain), noise_(std::move(noise)) {}

  // Returns the values rounded to multiples of `step`, or of 1 if that is undefined.
  Tensor code(const Tensor& values, Size size, const FactorizedPrior& prior,
              const Tensor& step = {});

  // Returns the values rounded, and codes them around zero. `family` is Laplace or Gaussian.
  Tensor code(const Tensor& values, const Tensor& scales, int32_t family);

  // Hands Java the passes of an encoded frame, all at once so that a GPU is waited for once, and
  // returns their bits under the networks' continuous distributions.
  double finish();

  // Returns that estimate so far, for each picture of the batch.
  [[nodiscard]] Tensor bits() const;
  [[nodiscard]] bool training() const { return mode_ == Mode::kTrain; }

 private:
  struct Pass {
    int32_t family;
    Tensor distribution;
    Tensor symbols;
  };

  // Returns the values as the rate is measured on them, and as the decoder sees them.
  std::pair<Tensor, Tensor> quantise(const Tensor& values);
  Tensor exchange(int32_t family, const Tensor& distribution, const Tensor& symbols,
                  at::IntArrayRef shape);
  void hand_over(const Pass& pass) const;
  void count(const Tensor& probabilities);

  Mode mode_;
  sluice_paper_pass pass_ = nullptr;
  at::ScalarType precision_ = at::kFloat;
  std::optional<at::Generator> noise_;
  std::vector<Pass> waiting_;
  Tensor bits_;
  // Of training without noise. Their rate is taken at once, as a GPU's time goes by operations.
  std::vector<Tensor> rounded_values_;
  std::vector<Tensor> rounded_scales_;
};

// Gives the scales and then the means of a later pass, from the latents that are known by then.
using SpatialPrior = std::function<Tensor(int pass, const Tensor& known)>;

// Codes latents in two or four passes. The channels are split into as many groups, and each pass
// takes from each group another part of a checkerboard, or of every 2x2 block.
Tensor code_interleaved(LatentCoder& coder, const Tensor& values, const Tensor& first_prior,
                        int passes, int32_t family, const SpatialPrior& later_prior);

// A Laplace prior that sees the latents above and to the left through a masked 5x5 convolution
// (Minnen et al., 2018).
class AutoregressivePrior {
 public:
  AutoregressivePrior(const Scope& context, const Scope& parameters, int channels);

  // Returns the values, rounded to multiples of `step` from their means. `side` has twice their
  // channels. All latents that do not depend on each other, a wavefront, go in one pass.
  Tensor code(LatentCoder& coder, const Tensor& values, const Tensor& side, const Tensor& step,
              const Tensor& rate) const;

 private:
  Tensor train(LatentCoder& coder, const Tensor& values, const Tensor& side, const Tensor& step,
               const Tensor& rate) const;

  int64_t channels_;
  // Reads the twelve neighbours that the mask leaves, laid side by side as channels.
  Layer context_;
  Layer parameters_;
};

}  // namespace sluice::paper
