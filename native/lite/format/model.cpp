#include "lite/format/model.h"

#include <cmath>
#include <stdexcept>
#include <string>

namespace sluice::lite {
namespace {

void check(const std::string& name, std::span<const float> values, size_t expected) {
  if (values.size() != expected) {
    throw std::invalid_argument("tensor '" + name + "' has " + std::to_string(values.size()) +
                                " values, and lite needs " + std::to_string(expected));
  }
  if (!std::ranges::all_of(values, [](float value) { return std::isfinite(value); })) {
    throw std::invalid_argument("tensor '" + name + "' holds a value that is not finite");
  }
}

}  // namespace

Model::Model(const Kernels& kernels, std::span<const float> entropy, std::span<const float> filter,
             std::span<const float> prior)
    : kernels_(kernels), prior_(context::kCount) {
  check("prior", prior, kPriorParameters);
  for (size_t i = 0; i < prior.size(); ++i) {
    prior_[i / kHeadOutputs][i % kHeadOutputs] = static_cast<int16_t>(
        std::lround(std::ldexp(std::clamp(prior[i], -kMaxWeight, kMaxWeight), kHeadBits)));
  }
  if (!entropy.empty()) {
    check("entropy", entropy, kEntropyParameters);
    for (size_t kind = 0; kind < kKinds; ++kind) {
      entropy_.push_back(
          make_network(kEntropyShape, entropy.subspan(kind * kEntropyShape.parameters())));
    }
  }
  if (!filter.empty()) {
    check("filter", filter, kFilterParameters);
    filter_ = make_network(kFilterShape, filter);
  }
}

void Model::predict(Kind kind, const Features* features, const Symbol* symbols, int count,
                    Logits* logits) const {
  if (entropy_.empty()) {
    std::transform(symbols, symbols + count, logits,
                   [&](const Symbol& symbol) { return prior_[symbol.context]; });
    return;
  }
  const Network& network = entropy_[static_cast<int>(kind)];
  Scratch<uint8_t, kEntropyLayers[0].outputs, kPassCapacity> first;
  Scratch<uint8_t, kEntropyLayers[1].outputs, kPassCapacity> second;
  kernels_.hidden_layer(network[0].view(), {reinterpret_cast<const uint8_t*>(features), 0}, count,
                        first.values.data());
  kernels_.hidden_layer(network[1].view(), first.view(), count, second.values.data());
  kernels_.head_layer(network[2].view(), second.view(), count, reinterpret_cast<int16_t*>(logits));
}

}  // namespace sluice::lite
