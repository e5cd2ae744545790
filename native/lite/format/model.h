// One set of lite's weights, ready to run.
#pragma once

#include "lite/format/symbols.h"

namespace sluice::lite {

// The most symbols in one pass.
constexpr int kPassCapacity = 256;

// A model's tensors, by the numbers that sluice.h gives them.
using Tensors = std::array<std::span<const float>, SLUICE_LITE_TENSORS>;

// Only the kind that says whether a frame is light is the same in every frame.
inline bool has_light_network(Kind kind) { return kind != Kind::kStrength; }

// The networks that one tensor holds, one after another.
const NetworkShape& shape_of(const Design& design, int tensor);
int networks_in(const Design& design, int tensor);
size_t tensor_size(const Design& design, int tensor);

class Model {
 public:
  // Any network may be empty, and is then left out. Throws if a size or a value is wrong.
  Model(const Kernels& kernels, const Design& design, const Tensors& tensors);

  const Kernels& kernels() const { return kernels_; }
  const Design& design() const { return design_; }
  const Network& filter(bool light) const { return light ? light_filter_ : filter_; }
  // Without networks the biases have more to do, so they move faster.
  int bias_rate() const { return entropy_[0].empty() ? 4 : 7; }

  // The log odds of each decision in each context, with nothing else known.
  const std::vector<Logits>& prior() const { return prior_; }

  // Gives the log odds, in 256ths, of each symbol's decisions.
  void predict(Kind kind, bool light, const Features* features, const Symbol* symbols, int count,
               Logits* logits) const;

 private:
  const Kernels& kernels_;
  const Design& design_;
  std::array<std::vector<Network>, 2> entropy_;  // by kind; then the light ones
  Network filter_;
  Network light_filter_;
  std::vector<Logits> prior_;
};

}  // namespace sluice::lite
