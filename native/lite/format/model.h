// One set of lite's weights, ready to run.
#pragma once

#include "lite/format/symbols.h"

namespace sluice::lite {

constexpr size_t kEntropyParameters = size_t{kKinds} * kEntropyShape.parameters();
constexpr size_t kFilterParameters = kFilterShape.parameters();
constexpr size_t kPriorParameters = size_t{context::kCount} * kHeadOutputs;

// The most symbols in one pass.
constexpr int kPassCapacity = 256;

class Model {
 public:
  // Either network may be empty, and is then left out. Throws if a size or a value is wrong.
  Model(const Kernels& kernels, std::span<const float> entropy, std::span<const float> filter,
        std::span<const float> prior);

  const Kernels& kernels() const { return kernels_; }
  const Network& filter() const { return filter_; }
  // The log odds of each decision in each context, with nothing else known.
  const std::vector<Logits>& prior() const { return prior_; }

  // Gives the log odds, in 256ths, of each symbol's decisions.
  void predict(Kind kind, const Features* features, const Symbol* symbols, int count,
               Logits* logits) const;

 private:
  const Kernels& kernels_;
  std::vector<Network> entropy_;
  Network filter_;
  std::vector<Logits> prior_;
};

}  // namespace sluice::lite
